"""`check` passes a sound bundle, and each of its gates fails on a broken one."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from support.bundles import edited, with_poor_guesses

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
    assert (suite.get("tests"), suite.get("failures")) == ("9", "0")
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
BREAK_MOVEMENT = """
from firmware_py.scoring.movement import Movement
Movement._learn = lambda self, blocks: None
"""
BREAK_SCORE = """
from firmware_py.scoring.scorer import Scorer
sound = Scorer.score
Scorer.score = lambda *arguments: sound(*arguments) + 1
"""


@pytest.mark.parametrize(
    ("stage", "sabotage"),
    [
        ("movement", BREAK_MOVEMENT),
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
    def inflate(settings):
        settings["models"][0]["scores"] = [n * 5 // 4 for n in settings["models"][0]["scores"]]

    worse = edited(bundle.folder, tmp_path, inflate, answered=True)
    run = cli("check", worse, cohort, "--junit", tmp_path / "junit.xml")
    assert run.code == 1
    assert "Failed first at quantisation" in run.out
    failed = ElementTree.parse(tmp_path / "junit.xml").findall(".//testcase[failure]")
    assert [case.get("name") for case in failed] == ["quantisation"]
    assert cli("check", worse, cohort, "--max-gap", 50).code == 0
    behind = api.check(worse, cohort, max_gap=50, against=bundle)
    assert behind["first_failure"] == "regression"
    assert api.check(bundle, cohort, against=worse)["passed"]


@pytest.fixture(scope="module")
def lively(bundle_v2, tmp_path_factory):
    """A version 2 bundle whose every output gives another score, trusted LSTM or not."""

    def spread(settings):
        settings["models"][0]["scores"] = list(range(3968, 4224))

    return edited(bundle_v2, tmp_path_factory.mktemp("lively"), spread, answered=True)


def test_a_version_2_bundle_is_bit_exact_whatever_the_recordings_lack(lively):
    data = synth.cohort(5, sensor_errors=True)
    keep = np.array([1, 1, 1, 0, 0, 0], np.int16)
    lacks = [
        lambda e: replace(e, frames=np.tile(e.frames, (3, 1))),
        lambda e: replace(e, standing=None, stance=""),
        lambda e: replace(e, leg_length_cm=None, direction="" if e.trial == "1" else e.direction),
        lambda e: replace(e, frames=e.frames * keep, standing=None, has_gyro=False, direction=""),
        lambda e: replace(e, frames=e.frames[: 2 * int(e.trial) ** 3], standing=e.standing[:9]),
    ]
    odd = [lacks[at // 18](one) for at, one in enumerate(data.excursions)]
    result = api.check(lively, replace(data, excursions=odd), max_gap=50, strict=True)
    assert (result["passed"], result["board_mismatches"]) == (True, 0)


def test_a_wrong_known_answer_fails(cli, bundle_v1, bundle_v2, cohort, tmp_path):
    for folder in (bundle_v1, bundle_v2):
        wrong = edited(folder, tmp_path, lambda settings: settings.update(known_answer="0" * 16))
        run = cli("check", wrong, cohort, "--json")
        assert (run.code, run.json["first_failure"]) == (1, "self_test")


def test_a_gate_that_compared_nothing_is_unverified_and_fails_strict(bundle, cohort):
    data, keep = synth.cohort(1), np.array([1, 1, 1, 0, 0, 0], np.int16)
    bare = [replace(one, frames=one.frames * keep, has_gyro=False) for one in data.excursions]
    lenient, strict = (
        api.check(bundle, replace(data, excursions=bare), max_regression=1, strict=strict)
        for strict in (False, True)
    )
    assert (lenient["passed"], lenient["unverified"]) == (True, ["direction", "regression"])
    assert (strict["passed"], strict["first_failure"]) == (False, "strict")


def test_the_baseline_must_be_beaten_over_the_whole_interval(bundle_v2, tmp_path):
    def gate(model, people):
        found = api.check(model, synth.cohort(people), beat_baseline=True)
        return found["first_failure"], found["against_baseline"]["value"] < 0

    easy = with_poor_guesses(bundle_v2, tmp_path / "easy")
    assert gate(easy, 4) == (None, True)
    assert gate(easy, 1) == ("baseline", True)
    assert gate(bundle_v2, 4)[0] == "baseline"


def test_too_few_people_cannot_promise_90_percent(cli, bundle, cohort, tmp_path):
    info = {**bundle.info, "validation": {**bundle.info["validation"], "subjects": 12}}
    few = write_bundle(tmp_path / "few", info, bundle.files).folder
    for command in ("check", "score"):
        assert "12 people, too few to promise 90 %" in cli(command, few, cohort).err
        assert "too few" not in cli(command, bundle.folder, cohort).err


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


def test_strict_refuses_an_accuracy_measured_on_training_people(bundle):
    trained = synth.cohort(1, seed=1)
    trained = replace(trained, excursions=trained.excursions[:6])
    assert api.check(bundle, trained, max_gap=50, strict=True)["passed"]
    found = api.check(bundle, trained, max_gap=50, max_mape=99, strict=True)
    assert found["first_failure"] == "strict" and "--unseen" in found["gates"][-1]["detail"]
    assert str(bundle.folder) in found["notes"][0]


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


def test_the_emulated_pico_is_bit_exact(lively, uf2):
    data = synth.cohort(1, sensor_errors=True)
    long = replace(data.excursions[0], frames=np.tile(data.excursions[0].frames, (6, 1)))
    result = api.check(lively, replace(data, excursions=[*data.excursions[::6], long]), uf2=uf2)
    assert (result["kernels"], result["board_mismatches"], result["unverified"]) == ("thumb", 0, [])
