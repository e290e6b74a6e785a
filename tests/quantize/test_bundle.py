import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import released
from support.bundles import edited

from reachbelt import api
from reachbelt.firmware_py.scoring.scorer import Scorer
from reachbelt.quantize import tflm
from reachbelt.quantize.bundle import write_bundle
from reachbelt.quantize.c_header import c_header
from reachbelt.recordings import synth


@pytest.fixture
def copy(bundle_v1, tmp_path):
    return Path(shutil.copytree(bundle_v1, tmp_path / "bundle"))


def test_a_version_1_bundle_opens_whole_and_gives_its_known_answer(bundle_v1):
    bundle = api.load_bundle(bundle_v1)
    assert (bundle.info["version"], bundle.synthetic) == (1, True)
    assert {*bundle.files, "bundle.json"} == {path.name for path in bundle_v1.iterdir()}
    assert sum(part.size for part in bundle.estimator.networks[0].weights) == 9681
    assert Scorer(str(bundle_v1)).self_test()


@pytest.mark.parametrize("name", released.read("scores.json"))
def test_a_version_1_bundle_gives_the_released_scores(bundle_v1, tmp_path, name):
    channel, *calibrated = name.split()
    bundle = edited(bundle_v1, tmp_path, lambda s: s["channels"][0].update(name=channel))
    scores = api.score(bundle, synth.cohort(1).excursions, calibrate=bool(calibrated))[1::3]
    assert [[one.nrd, one.low, one.high] for one in scores] == released.read("scores.json")[name]


def test_a_version_2_bundle_opens_whole_and_gives_its_known_answer(bundle_v2):
    bundle = api.load_bundle(bundle_v2)
    assert (bundle.info["version"], bundle.scorer["version"]) == (2, 2)
    assert [channel["name"] for channel in bundle.scorer["channels"]] == ["drop", "tilt"]
    assert bundle.estimator.networks[0].weights[0].shape == (2 * 18 + 5, 128)
    assert Scorer(str(bundle_v2)).self_test()


@pytest.mark.parametrize("key", ["interval", "asymmetry_margin", "calibration", "highs", "means"])
def test_a_version_2_self_test_fails_on_any_changed_digit(bundle_v2, tmp_path, key):
    path = Path(shutil.copytree(bundle_v2, tmp_path / "bundle"), "scorer.json")
    text = bytearray(path.read_bytes())
    text[re.search(rb'"%b":\[*\d+' % key.encode(), text).end() - 1] ^= 1
    path.write_bytes(text)
    assert not Scorer(str(path.parent)).self_test()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda s: s["channels"][1].update(name="sway"), "needs the channel sway"),
        (lambda s: s["features"].append("skew"), "needs the features skew"),
        (lambda s: s["context"].append("age"), "needs the context age"),
        (lambda s: s["linear"]["terms"].append("pace"), "needs the linear terms pace"),
    ],
)
def test_what_a_later_release_may_add_is_refused_by_name(bundle_v2, tmp_path, change, cause):
    with pytest.raises(api.InputError, match=f"scorer.json: {cause}; upgrade"):
        edited(bundle_v2, tmp_path, change)
    with pytest.raises(ValueError, match=cause):
        Scorer(str(tmp_path / "edited"))


def test_the_self_test_fails_on_an_altered_constant(copy):
    settings = json.loads((copy / "scorer.json").read_text())
    settings["channels"][0]["typical"][-1] += 1
    (copy / "scorer.json").write_text(json.dumps(settings))
    assert not Scorer(str(copy)).self_test()


@pytest.mark.parametrize("name", ["model.tflite", "direction.tflite", "scorer.json", "float.npz"])
def test_a_damaged_or_missing_file_is_named(copy, name):
    content = bytearray((copy / name).read_bytes())
    content[2000] ^= 1
    (copy / name).write_bytes(content)
    with pytest.raises(api.InputError, match=f"{name}: differs from its checksum"):
        api.load_bundle(copy)
    if name.endswith("tflite"):
        with pytest.raises(ValueError, match=f"{name} is damaged"):
            Scorer(str(copy))
    (copy / name).unlink()
    with pytest.raises(api.InputError, match=f"{name}: No such file"):
        api.load_bundle(copy)


def test_a_later_version_asks_for_an_upgrade(copy):
    info = json.loads((copy / "bundle.json").read_text())
    (copy / "bundle.json").write_text(json.dumps({**info, "version": 3}))
    with pytest.raises(api.InputError, match="version 3 bundle; upgrade"):
        api.load_bundle(copy)


def test_line_ends_changed_by_git_on_windows_do_no_harm(copy):
    for path in copy.glob("*.json"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert api.load_bundle(copy).synthetic


@given(data=st.data())
def test_any_broken_description_is_one_clear_line(bundle_v1, tmp_path_factory, data):
    folder = Path(shutil.copytree(bundle_v1, tmp_path_factory.mktemp("b") / "bundle"))
    info = json.loads((folder / "bundle.json").read_text())
    key = data.draw(st.sampled_from(sorted(info)))
    junk = data.draw(st.sampled_from([None, "x", [], {}, {"../x": ""}, 1.5, [[]]]))
    text = json.dumps({**info, key: junk})
    (folder / "bundle.json").write_text(text[: data.draw(st.none() | st.integers(0, 3000))])
    with pytest.raises(api.InputError, match=r"^[^\n]*bundle\.json[^\n]*;[^\n]*$"):
        api.load_bundle(folder)


def test_writing_replaces_a_bundle_and_nothing_else(copy):
    old = api.load_bundle(copy)
    info = {key: value for key, value in old.info.items() if key != "files"}
    assert write_bundle(copy, {**info, "note": 1}, old.files).info["note"] == 1
    (copy / "notes.txt").write_text("mine")
    with pytest.raises(api.InputError, match="holds notes.txt"):
        write_bundle(copy, info, old.files)
    assert [path.name for path in copy.parent.iterdir()] == ["bundle"]


def test_a_failed_write_keeps_the_old_bundle(copy):
    old = api.load_bundle(copy)
    with pytest.raises(api.InputError, match="cannot be written"):
        write_bundle(copy, old.info, {**old.files, "no/such/folder": b""})
    assert api.load_bundle(copy).files == old.files
    assert [path.name for path in copy.parent.iterdir()] == ["bundle"]


DUMP = """
#include <stdio.h>
#include "model.h"
#define DUMP(name, data, size) { FILE *f = fopen(name, "wb"); fwrite(data, 1, size, f); fclose(f); }
int main(void) {
    DUMP("model", reachbelt_models[0], reachbelt_model_bytes[0])
    DUMP("inputs", reachbelt_known_inputs, sizeof reachbelt_known_inputs)
    DUMP("outputs", reachbelt_known_outputs, sizeof reachbelt_known_outputs)
    DUMP("frames", reachbelt_known_frames, sizeof reachbelt_known_frames)
    printf("%d %s", reachbelt_known_levels[0], reachbelt_directions[0]);
    return (int)((uintptr_t)reachbelt_models[0] % 16);
}
"""


@pytest.mark.skipif(not (shutil.which("cc") and tflm.available()), reason="needs cc and TFLM")
@pytest.mark.parametrize("language", [("c", "c11"), ("c++", "c++17")])
def test_the_c_header_compiles_and_its_known_answers_hold(bundle_v1, tmp_path, language):
    from reachbelt.train.features.temporal import series_features

    if language[0] == "c++" and not shutil.which("c++"):
        pytest.skip("needs a C++ compiler")
    bundle = api.load_bundle(bundle_v1)
    bundle.scorer["directions"][0] = label = 'é"*/ ??/\\n1'
    (tmp_path / "model.h").write_text(c_header(bundle))
    (tmp_path / "dump.c").write_text(DUMP)
    flags = ["-x", language[0], f"-std={language[1]}", "-Wall", "-Werror", "-pedantic"]
    subprocess.run(["cc", *flags, "dump.c", "-o", "dump"], cwd=tmp_path, check=True)
    said = subprocess.check_output(["./dump"], cwd=tmp_path, encoding="utf-8").split(" ", 1)
    assert said[1] == label
    inputs = np.fromfile(tmp_path / "inputs", np.int8).reshape(5, -1)
    outputs = tflm.run((tmp_path / "model").read_bytes(), inputs)
    assert outputs.tobytes() == (tmp_path / "outputs").read_bytes()
    accel_z = np.fromfile(tmp_path / "frames", np.int16)[2::6] - int(said[0])
    features = series_features(np.pad(accel_z, (650 - len(accel_z), 0))[None])
    assert bundle.estimator.squash(features).ravel().tolist() == inputs[0].tolist()


def test_export_gives_the_same_header_without_tflm(cli, bundle_v1, tmp_path, monkeypatch):
    assert cli("export", bundle_v1, "--out", tmp_path / "a.h", "--json").json["synthetic"]
    monkeypatch.setattr(tflm, "available", lambda: False)
    assert c_header(api.load_bundle(bundle_v1)) == (tmp_path / "a.h").read_text()


@pytest.mark.skipif(not shutil.which("cc"), reason="needs cc")
def test_the_documented_c_gives_the_belts_score_from_a_version_2_header(bundle_v2, tmp_path):
    example = (Path(__file__).parents[2] / "examples" / "score_in_c.h").read_text()
    (tmp_path / "model.h").write_text(c_header(api.load_bundle(bundle_v2)))
    (tmp_path / "score.c").write_text(
        '#include <stdio.h>\n#include "model.h"\n'
        + example
        + 'int main(void) { printf("%d %d", reachbelt_known_score, reach(reachbelt_known_peaks, '
        "reachbelt_known_leg_mm, 0, reachbelt_known_outputs[0][0])); }"
    )
    subprocess.run(["cc", "-Wall", "-Werror", "score.c", "-o", "score"], cwd=tmp_path, check=True)
    belts = api.score(bundle_v2, synth.reach(synth.person(0), "anterior", "left"))[0].nrd
    assert (
        subprocess.check_output(["./score"], cwd=tmp_path).split()
        == [b"%d" % round(100 * belts)] * 2
    )
