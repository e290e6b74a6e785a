"""`check` passes a sound bundle, and each of its gates fails on a broken one."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from reachbelt import api
from reachbelt.host_sim.parity.check import Limits, check
from reachbelt.host_sim.targets import unix
from reachbelt.quantize import tflm
from reachbelt.quantize.bundle import write_bundle
from reachbelt.recordings import synth
from reachbelt.recordings.synth.folder import write_cohort
from reachbelt.report.check_summary import junit, markdown

pytestmark = pytest.mark.skipif(
    not (tflm.available() and unix.available()), reason="needs TFLM and MicroPython"
)


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("check") / "cohort", 2).manifest


@pytest.fixture(scope="module")
def bundle(bundle_v1):
    return api.load_bundle(bundle_v1)


def altered(bundle, folder, **files):
    info = {key: value for key, value in bundle.info.items() if key != "files"}
    return write_bundle(folder, info, {**bundle.files, **files}).folder


def test_a_sound_bundle_passes_and_writes_its_summaries(cli, bundle_v1, cohort, tmp_path):
    xml, text = tmp_path / "junit.xml", tmp_path / "summary.md"
    run = cli("check", bundle_v1, cohort, "--json", "--junit", xml, "--markdown", text)
    result = run.json
    assert (run.code, result["passed"], result["excursions"]) == (0, True, 36)
    assert (result["board_mismatches"], result["unverified"], result["kernels"]) == (0, [], "viper")
    assert result["board_mape"] == result["int8_mape"] != result["float_mape"]
    assert result["board_mape_interval"][0] <= result["board_mape"]
    assert list(result["by_direction"]) == ["anterior", "posteromedial", "posterolateral"]
    assert result["subjects_in_training"] == []
    suite = ElementTree.parse(xml).find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("7", "0")
    assert f"| all | 36 | {result['baseline_mape']:.2f} (" in text.read_text()


BREAK_KERNEL = """
from firmware_py.scoring import kernels, viper
class Broken:
    def __getattr__(self, name):
        def call(*arguments):
            result = getattr(viper, name)(*arguments)
            if name == "%s":
                arguments[%d][%d] ^= 1
            return result
        return call
kernels.select = lambda name: ("broken", Broken())
"""
BREAK_MODEL = """
from firmware_py.interpreter import Interpreter
sound = Interpreter.invoke
def invoke(self):
    sound(self)
    if len(self.output) %s 1:
        self.output[0] = -128
Interpreter.invoke = invoke
"""
BREAK_SCORE = """
from firmware_py.scoring.scorer import Scorer
sound = Scorer.score
Scorer.score = lambda *arguments: sound(*arguments) + 1
"""


@pytest.mark.parametrize(
    ("stage", "sabotage"),
    [
        ("series", BREAK_KERNEL % ("normalise", 0, 649)),
        ("features", BREAK_KERNEL % ("features", 1, 395)),
        ("inputs", BREAK_KERNEL % ("squash", 2, 0)),
        ("output", BREAK_MODEL % "=="),
        ("score", BREAK_SCORE),
        ("direction", BREAK_MODEL % ">"),
    ],
    ids=lambda value: value if value.isalpha() else "",
)
def test_broken_firmware_fails_at_its_stage(cli, bundle_v1, cohort, monkeypatch, stage, sabotage):
    run = unix.UnixTarget.run
    monkeypatch.setattr(unix.UnixTarget, "run", lambda t, s, files: run(t, sabotage + s, files))
    done = cli("check", bundle_v1, cohort, "--json")
    assert (done.code, done.json["passed"], done.json["first_failure"]) == (1, False, stage)
    assert done.json["board_mismatches"] > 0


def test_int8_behind_float_fails(cli, bundle, cohort, tmp_path):
    scorer = {**bundle.scorer, "models": [dict(bundle.scorer["models"][0])]}
    scorer["models"][0]["scores"] = [score * 5 // 4 for score in scorer["models"][0]["scores"]]
    worse = altered(bundle, tmp_path / "worse", **{"scorer.json": json.dumps(scorer).encode()})
    run = cli("check", worse, cohort, "--junit", tmp_path / "junit.xml")
    assert run.code == 1
    assert "Failed first at quantisation" in run.out
    failed = ElementTree.parse(tmp_path / "junit.xml").findall(".//testcase[failure]")
    assert [case.get("name") for case in failed] == ["quantisation"]
    assert cli("check", worse, cohort, "--max-gap", 50).code == 0
    behind = api.check(worse, cohort, max_gap=50, against=bundle)
    assert behind["first_failure"] == "regression"
    assert api.check(bundle, cohort, against=worse)["passed"]


def test_max_mape_is_a_gate(cli, bundle_v1, cohort):
    assert cli("check", bundle_v1, cohort, "--max-mape", 1, "--json").json["passed"] is False
    assert cli("check", bundle_v1, cohort, "--max-mape", 30).code == 0
    assert cli("check", bundle_v1, cohort, "--max-mape", "nan").code == 2


def test_training_people_are_named_even_under_another_name(bundle):
    trained, fresh = synth.cohort(1, seed=1), synth.cohort(1)
    renamed = [replace(one, subject="renamed") for one in trained.excursions]
    mixed = replace(fresh, excursions=fresh.excursions + renamed)
    result = api.check(bundle, mixed)
    assert result["subjects_in_training"] == ["renamed"]
    assert "1 of these 2 subjects were in training" in result["notes"][0]
    assert api.check(bundle, mixed, unseen=True)["excursions"] == 18
    with pytest.raises(api.InputError, match="all its subjects were in training"):
        api.check(bundle, trained, unseen=True)


def test_it_says_what_this_platform_cannot_verify(bundle, monkeypatch):
    few = synth.cohort(1)
    few = replace(few, excursions=few.excursions[::9])
    whole = api.check(bundle, few)
    monkeypatch.setattr(tflm, "available", lambda: False)
    monkeypatch.setattr(unix, "available", lambda: False)
    result = api.check(bundle, few)
    assert result["unverified"] == ["micropython", "output", "score", "direction"]
    assert (result["passed"], result["board_mape"]) == (True, whole["board_mape"])


def test_names_stay_text_in_the_summaries(bundle):
    data = synth.cohort(1)
    odd = [replace(one, direction="<b>|[x](y)\x01") for one in data.excursions[:3]]
    result = check(bundle, replace(data, excursions=odd), unix.UnixTarget(), Limits())
    assert r"| \<b\>\|\[x\](y)  | 3 |" in markdown(result)
    assert "<b>|" in ElementTree.fromstring(junit(result)).find(".//system-out").text


def test_the_emulated_pico_is_bit_exact(bundle, uf2):
    data = synth.cohort(1)
    long = replace(data.excursions[0], frames=np.tile(data.excursions[0].frames, (6, 1)))
    result = api.check(bundle, replace(data, excursions=[*data.excursions[::6], long]), uf2=uf2)
    assert (result["kernels"], result["board_mismatches"], result["unverified"]) == ("thumb", 0, [])
