"""The viper and Thumb movement kernels against the plain ones, bit for bit."""

import ast
import inspect
from array import array
from hashlib import sha256
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.marks import needs_unix
from thumb.bare_core import BareCore
from thumb.scoring import MOVEMENT

from reachbelt.firmware_py.scoring import movement_answer, plain_movement
from reachbelt.firmware_py.scoring.movement import Movement
from reachbelt.host_sim.targets import unix
from reachbelt.host_sim.targets.pico import PicoTarget
from reachbelt.recordings import synth
from reachbelt.toolchain.sources import FIRMWARE

KERNELS = list(MOVEMENT)
LIMITS = np.repeat([2000, 4000], 3)
THUMB = (FIRMWARE / "scoring" / "thumb_movement.py").read_text()


def recording(seed, count):
    """Stretches of rest, of noise and of saturation, with or without a gyroscope."""
    random = np.random.default_rng(seed)
    parts = []
    while sum(map(len, parts)) < count:
        level = random.uniform(-1, 1, 6) * LIMITS * random.choice([0, 0.01, 0.3, 9])
        level[1] += random.choice([0, 1000], p=[0.1, 0.9])
        noise = random.normal(0, random.choice([0, 3, 300]), (random.integers(1, 330), 6))
        parts.append(level + noise)
    frames = np.clip(np.concatenate(parts)[:count], -LIMITS, LIMITS)
    frames[:, 3:] *= seed % 4 > 0
    return frames.astype(np.int16)


def wearing(movement, recordings):
    """Also runs on MicroPython. All that a Movement makes of a standing recording and reaches."""
    series, found = array("h", [77] * 650), []
    movement.begin()
    movement.stand(recordings[0], len(recordings[0]) // 6)
    for frames in recordings[1:]:
        movement.observe(frames, len(frames) // 6)
    for frames in recordings[1:]:
        movement.measure(frames, len(frames) // 6)
        found.append(list(movement.peaks))
        for index in range(4):
            total = movement.channel(index, 2500 if index == 0 else 1000, series)
            found.append((total, sha256(series).digest()))
    return found


def arrays(recordings):
    return [array("h", frames.tobytes()) for frames in recordings]


WHO = synth.person(1)
REACH = synth.reach(WHO, "posterolateral", "left").frames
STILL = synth.stand(WHO, 1.5)
PUSH_AND_PULL = np.repeat([1, -1, -1, 1], 162)[:, None] * LIMITS
EXAMPLES = [
    [STILL, np.vstack([STILL, REACH[:150], STILL + np.int16(20), REACH[150:]])[:650]],
    [(-PUSH_AND_PULL[:99]).astype(np.int16), PUSH_AND_PULL.astype(np.int16)],
    [STILL[:3], np.zeros((41, 6), np.int16), REACH[:3]],
]
counts = st.sampled_from([1, 4, 7, 31, 32, 649, 650]) | st.integers(1, 650)
wearings = st.lists(st.builds(recording, st.integers(0, 2**32), counts), min_size=2, max_size=4)


def on_core(recordings):
    movement = Movement("plain")
    movement._kernels = BareCore(strict=False).load(THUMB)
    return wearing(movement, arrays(recordings))


def on_micropython(target, name, all_wearings):
    script = f"""
from array import array
from hashlib import sha256
from firmware_py.scoring.movement import Movement
{inspect.getsource(wearing)}
read, movement = open("frames", "rb").read, Movement("{name}")
for sizes in {[[frames.nbytes for frames in one] for one in all_wearings]}:
    print(wearing(movement, [array("h", read(size)) for size in sizes]))
"""
    data = b"".join(frames.tobytes() for one in all_wearings for frames in one)
    return [ast.literal_eval(line) for line in target.run(script, {"frames": data}).splitlines()]


def expected(recordings):
    return wearing(Movement("plain"), arrays(recordings))


@settings(max_examples=15)
@given(wearings)
def test_thumb_equals_plain(recordings):
    assert on_core(recordings) == expected(recordings)


@pytest.mark.parametrize("recordings", EXAMPLES)
def test_thumb_equals_plain_at_the_extremes(recordings):
    assert on_core(recordings) == expected(recordings)


def test_thumb_stays_aligned_and_within_its_buffers():
    assert movement_answer.passes(BareCore(strict=True).load(THUMB))


@needs_unix
@settings(max_examples=4)
@given(st.lists(wearings, min_size=10, max_size=10))
def test_viper_equals_plain(drawn):
    drawn += EXAMPLES
    assert on_micropython(unix.UnixTarget(), "viper", drawn) == list(map(expected, drawn))


@pytest.mark.parametrize("name", ["viper", "thumb"])
def test_the_shipped_kernels_equal_plain_with_32_bit_words(uf2, name):
    found = on_micropython(PicoTarget(uf2, limit_s=5), name, EXAMPLES)
    assert found == list(map(expected, EXAMPLES))


def test_the_known_answer_is_that_of_the_plain_kernels():
    assert movement_answer.passes(plain_movement)


@pytest.mark.parametrize("name", KERNELS)
def test_the_known_answer_needs_every_kernel(name):
    kernels = {one: getattr(plain_movement, one) for one in KERNELS}
    assert not movement_answer.passes(SimpleNamespace(**{**kernels, name: lambda *_: 0}))
