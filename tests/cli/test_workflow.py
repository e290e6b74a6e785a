"""The shell steps of examples/check-model.yml, run as GitHub would run them."""

import os
import subprocess
import sys
from pathlib import Path

import yaml
from support.bundles import with_poor_guesses

from reachbelt.recordings.synth.folder import write_cohort

WORKFLOW = Path(__file__).resolve().parents[2] / "examples" / "check-model.yml"


def test_the_check_step_compares_with_the_release_and_fills_the_summary(bundle_v2, tmp_path):
    steps = yaml.safe_load(WORKFLOW.read_text())["jobs"]["check"]["steps"]
    scripts = {step["name"]: step["run"] for step in steps if "run" in step}
    write_cohort(tmp_path / "data", 4)
    for name in ("bundle", "released"):
        with_poor_guesses(bundle_v2, tmp_path / name)
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    environment = {**os.environ, "PATH": path, "GITHUB_STEP_SUMMARY": "job.md"}
    for name in ("Check", "Show the table"):
        subprocess.run(["bash", "-ec", scripts[name]], cwd=tmp_path, env=environment, check=True)
    for gate in ("regression", "baseline", "strict"):
        assert f"| {gate} | passed |" in (tmp_path / "job.md").read_text()
    assert "The earlier bundle's MAPE" in (tmp_path / "job.md").read_text()
    assert (tmp_path / "junit.xml").exists()
