from pathlib import Path

from support.marks import needs_unix

from reachbelt import api
from reachbelt.quantize.bundle import load_bundle


@needs_unix
def test_it_checks_the_people_left_out_and_ends_with_a_page(cli, bundle_v2, tmp_path, monkeypatch):
    """The fixture stands in for the build, which has its own tests."""
    left_out = []

    def build(dataset, folder, leave_out, **_):
        left_out.extend(leave_out)
        return load_bundle(bundle_v2)

    monkeypatch.setattr(api, "build", build)
    run = cli("demo", "--out", tmp_path, "--subjects", 5, "--json")
    assert (run.code, run.json["passed"], left_out) == (0, True, ["synthetic-005"])
    assert run.json["check"]["board_mismatches"] == 0
    assert "composite" in Path(run.json["report"]).read_text().lower()
