from dataclasses import replace

import numpy as np
import pytest
from support.marks import needs_unix

from reachbelt import api
from reachbelt.firmware_py.scoring import flags
from reachbelt.recordings import synth
from reachbelt.recordings.synth.errors import with_sensor_errors
from reachbelt.recordings.write import write_recording
from reachbelt.train.guard import faults

pytestmark = needs_unix
REPEAT = set(flags.names(flags.REPEAT))


@pytest.fixture(scope="module")
def unseen():
    return synth.cohort(12).excursions


def share(scores, names):
    return np.mean([bool(set(names) & set(score.flags)) for score in scores])


def test_files_are_scored_as_one_wearing(cli, bundle_v1, unseen, tmp_path):
    paths = [tmp_path / f"[{index}].csv" for index in range(3)]
    for path, one in zip(paths, unseen[:18:6], strict=True):
        write_recording(path, one.frames)
    scores = cli("score", bundle_v1, *paths, "--json").json["scores"]
    assert [one["file"] for one in scores] == list(map(str, paths))
    assert all(30 < one["low"] < one["nrd"] < one["high"] < 160 for one in scores)
    assert all(one["flags"] == ["synthetic_model"] for one in scores)
    alone = cli("score", bundle_v1, paths[0], "--direction", "ANT")
    assert "One reach alone" in alone.err
    assert "[0].csv" in alone.out
    assert "no_reference" in api.score(bundle_v1, paths[0])[0].flags
    refused = cli("score", bundle_v1, paths[0], "--direction", "up")
    assert (refused.code, refused.err.count("\n")) == (2, 1)


@pytest.mark.parametrize("standing", [True, False])
def test_flags_do_not_depend_on_the_gyroscopes_offset(bundle_v1, unseen, standing):
    def verdicts(offset):
        still = unseen[0].standing + offset if standing else None
        reaches = [replace(e, frames=e.frames + offset, standing=still) for e in unseen[:18]]
        return [(one.nrd, one.flags, one.recognised) for one in api.score(bundle_v1, reaches)]

    assert verdicts(np.array([0, 0, 0, 160, -160, 24], np.int16)) == verdicts(np.int16(0))


def test_one_tape_does_no_worse_than_ignoring_or_repeating_it(bundle_v2, unseen):
    cheap = with_sensor_errors(unseen)
    true, later = np.array([one.nrd for one in cheap]), np.arange(len(cheap)) % 6 > 0
    plain, tuned = (
        [s.nrd for s in api.score(bundle_v2, cheap, calibrate=on)] for on in (False, True)
    )
    errors = [np.abs(one / true - 1)[later].mean() for one in (tuned, plain, true[::6].repeat(6))]
    assert errors[0] <= min(errors[1:]) + 0.0005


@pytest.mark.parametrize("version", ["bundle_v1", "bundle_v2"])
def test_clean_reaches_on_cheap_sensors_pass_and_are_recognised(request, version, unseen):
    scores = api.score(request.getfixturevalue(version), with_sensor_errors(unseen, gyro_dps=20))
    assert share(scores, REPEAT) <= 0.05
    assert np.mean([score.recognised == score.direction for score in scores]) >= 0.95


@pytest.mark.parametrize("fault", faults.FAULTS, ids=lambda fault: fault.__name__)
def test_each_fault_is_flagged(bundle_v1, unseen, fault):
    random = np.random.default_rng(0)
    scores = api.score(bundle_v1, [faults.inject(one, fault, random) for one in unseen[::5]])
    assert share(scores, REPEAT) >= 0.85
    assert share(scores, flags.names(faults.FAULTS[fault])) >= 0.7


def test_another_direction_than_the_one_asked_for_is_flagged(bundle_v1, unseen):
    swapped = [replace(one, direction="anterior") for one in unseen if one.direction != "anterior"]
    assert share(api.score(bundle_v1, swapped), ["wrong_direction"]) >= 0.9


def test_a_long_reach_is_scored_on_its_last_650_samples(bundle_v1, unseen):
    long = replace(unseen[0], frames=np.tile(unseen[0].frames, (7, 1)))
    whole, end = (
        api.score(bundle_v1, e)[0] for e in (long, replace(long, frames=long.frames[-650:]))
    )
    assert whole.nrd == end.nrd
    assert "too_long" in whole.flags


def test_a_missing_gyroscope_is_no_fault(bundle_v1, unseen):
    keep = np.array([1, 1, 1, 0, 0, 0], np.int16)
    lacking = [replace(one, frames=one.frames * keep, has_gyro=False) for one in unseen[:18]]
    scores = api.score(bundle_v1, lacking)
    assert [one.nrd for one in scores] == [one.nrd for one in api.score(bundle_v1, unseen[:18])]
    assert (share(scores, REPEAT), {one.recognised for one in scores}) == (0, {None})


def test_calibration_meets_the_tape_and_narrows_the_interval(bundle_v1, unseen):
    taped = [one if index % 6 == 0 else replace(one, nrd=None) for index, one in enumerate(unseen)]
    plain, tuned = (api.score(bundle_v1, taped, calibrate=on) for on in (False, True))
    assert [one.nrd for one in tuned[::6]] == pytest.approx([e.nrd for e in unseen[::6]], abs=0.05)
    assert tuned[1].high / tuned[1].low < plain[1].high / plain[1].low
    with pytest.raises(api.InputError, match="no row has a taped reach"):
        api.score(bundle_v1, taped[1:6], calibrate=True)


def test_reaches_of_one_unnamed_direction_score_as_if_it_were_named(bundle_v1, unseen):
    named = unseen[:6]
    unnamed = [replace(one, direction="") for one in named]
    assert [s.nrd for s in api.score(bundle_v1, unnamed)] == [
        s.nrd for s in api.score(bundle_v1, named)
    ]
    keep = np.array([1, 1, 1, 0, 0, 0], np.int16)
    with pytest.raises(api.InputError, match="give --direction"):
        api.score(bundle_v1, replace(unnamed[0], frames=unnamed[0].frames * keep, has_gyro=False))


def test_a_belts_calibration_applies_to_its_own_model_only(bundle_v1, unseen):
    def first_score(model):
        columns = {"calibration_belt_nrd": "50", "calibration_tape_nrd": "75", "belt_model": model}
        return api.score(bundle_v1, [replace(one, columns=columns) for one in unseen[:3]])[0].nrd

    assert first_score("another") == api.score(bundle_v1, unseen[:3])[0].nrd
    own = first_score(api.load_bundle(bundle_v1).checksum)
    assert own == pytest.approx(1.5 * first_score("another"), abs=0.02)
