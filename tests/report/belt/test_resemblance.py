import numpy as np
import pytest

from reachbelt.report.belt.resemblance import distance, resemblance, traces

LEFT, RIGHT = ("left", "anterior"), ("right", "anterior")


def bump(height_mg, samples=200, level_mg=0):
    frames = np.zeros((samples, 6), np.int16)
    frames[:, 2] = level_mg + height_mg * np.sin(np.linspace(0, np.pi, samples)) ** 2
    return frames


def sitting(*heights_mg, task=LEFT, **more):
    return traces([(task, bump(height, **more)) for height in heights_mg])


def test_distance_is_an_rms_difference():
    assert distance(np.zeros(100), np.full(150, 0.5)) == pytest.approx(0.5)


def test_the_band_limits_the_warp():
    pulse = np.exp(-(((np.arange(200) - 60) / 5) ** 2))
    assert distance(pulse, np.roll(pulse, 15)) < 1e-6
    assert distance(pulse, np.roll(pulse, 80)) > 0.2


def test_shape_counts_but_tempo_and_the_belts_tilt_do_not():
    slower_and_tilted = sitting(500, 510, samples=300, level_mg=300)
    found = resemblance(sitting(495, 505), [sitting(400, 410), slower_and_tilted])
    assert found.closest == 1
    assert [match.nearest_reaches for match in found.matches] == [0, 2]


def test_a_split_vote_or_a_single_candidate_names_no_test():
    assert resemblance(sitting(300, 500), [sitting(310), sitting(480)]).closest is None
    assert resemblance(sitting(300), [sitting(310), sitting(310)]).closest is None
    assert resemblance(sitting(300), [sitting(310)]).closest is None


def test_only_like_is_compared_with_like():
    assert resemblance(sitting(300), [sitting(300, task=RIGHT)]) is None
    new = sitting(300) | sitting(300, task=RIGHT)
    found = resemblance(new, [sitting(300), sitting(400) | sitting(400, task=RIGHT)])
    assert [match.earlier for match in found.matches] == [1]
