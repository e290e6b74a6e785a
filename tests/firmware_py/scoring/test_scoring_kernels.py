"""The viper and Thumb scoring kernels against the plain ones, bit for bit."""

import ast
import inspect
import sys
from array import array
from copy import copy
from hashlib import sha256
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.marks import needs_unix
from thumb.bare_core import BareCore
from thumb.scoring import SCORING

from reachbelt.firmware_py.scoring import kernels, known_answer, plain, plain_math
from reachbelt.host_sim.targets import unix
from reachbelt.host_sim.targets.pico import PicoTarget
from reachbelt.toolchain.sources import FIRMWARE

KERNELS = list(SCORING)
LIMITS = np.array([2000] * 3 + [4000] * 3)

SHAPES = {
    "noise": lambda t, rng: rng.uniform(-1, 1, len(t)),
    "walk": lambda t, rng: np.cumsum(rng.normal(0, 0.1, len(t))),
    "wave": lambda t, rng: np.sin(t / rng.uniform(1, 40) + rng.uniform(0, 7)),
    "square": lambda t, rng: (-1.0) ** (t // rng.choice([1, 2, 11, 51, 325])),
    "ramp": lambda t, rng: (2 * t / len(t) - 1) * rng.choice([-1, 1]),
    "constant": lambda t, rng: np.full(len(t), rng.choice([-1, 0, 1])),
    "spikes": lambda t, rng: rng.choice([-1, 0, 1], len(t), p=[0.04, 0.92, 0.04]),
    "coarse": lambda t, rng: rng.integers(-32, 33, len(t)) / 32,
}
pieces = st.lists(
    st.tuples(st.sampled_from(list(SHAPES)), st.sampled_from([1, 3, 40, 700, 4096, 20_000])),
    min_size=1,
    max_size=3,
)
seeds = st.integers(0, 2**32 - 1)
counts = st.sampled_from([1, 6, 7, 649, 650]) | st.integers(1, 650)


def signal(parts, length, limit, rng):
    times = np.array_split(np.arange(length), len(parts))
    values = [SHAPES[shape](t, rng) * size for (shape, size), t in zip(parts, times, strict=True)]
    return np.clip(np.round(np.concatenate(values)), -limit, limit).astype(int)


def stale(code, length):
    """An output buffer holds old values, which a kernel must neither use nor spoil."""
    return array(code, [77] * length)


def features_calls(parts, seed):
    series = signal(parts, 650, 4095, np.random.default_rng(seed))
    return [("features", array("h", series), stale("i", 22 * 18))]


def frame_calls(parts, count, seed):
    rng = np.random.default_rng(seed)
    axes = [signal(parts, 650, limit, rng)[:count] for limit in LIMITS]
    frames = array("h", np.stack(axes, axis=1).ravel())
    calls = [("channel", frames, count, kind, stale("h", 650)) for kind in (seed % 6, 6, 7, 8)]
    series = array("h", signal(parts, 650, 7000, rng))
    calls.append(("normalise", series, count, int(rng.integers(-7000, 7000))))
    return calls + [("outline", frames, count, stale("i", 61))] * (count >= 6)


def squash_calls(rows, columns, seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(0, 2**31 - 2**20, rows * columns) >> rng.integers(0, 32, rows * columns)
    sizes[0] = 2**31 - 2**20
    first, stride = int(rng.integers(0, 5)), columns + int(rng.integers(0, 5))
    table = [rows, columns, first, stride]
    for knee in (2 ** rng.uniform(0, 20, columns)).astype(int).tolist():
        low, high = sorted(rng.choice(np.arange(-130_000, 130_000), 2, replace=False).tolist())
        table += [knee, plain_math.log2_q12(knee), low, high, (255 << 16) // (high - low)]
    values = array("i", sizes * rng.choice([-1, 1], len(sizes)))
    return [("squash", values, array("i", table), stale("b", first + rows * stride))]


# Where sums are largest: a window of extremes, and a push then a pull for the integrals.
EXTREMES = [
    *features_calls([("constant", 20_000)] * 3, 2),
    *features_calls([("square", 20_000)] * 3, 0),
    ("features", array("h", [4095] + [-4095] * 120 + [4095] * 529), stale("i", 396)),
    *(
        ("channel", array("h", values), 650, 8, stale("h", 650))
        for values in ([2000] * 1950 + [0] * 1950, [0] * 1950 + [-2000] * 1950, [-2000] * 3900)
    ),
    *frame_calls([("square", 20_000)], 650, 1),
]
any_calls = st.one_of(
    st.builds(features_calls, pieces, seeds),
    st.builds(frame_calls, pieces, counts, seeds),
    st.builds(squash_calls, st.integers(1, 22), st.integers(1, 20), seeds),
)


def result(module, name, arguments):
    """Also runs on MicroPython. What a call returns, and a hash of each buffer afterwards."""
    value = getattr(module, name)(*arguments)
    hashes = [sha256(a).digest() for a in arguments if not isinstance(a, int)]
    return name, value if name in ("channel", "outline") else None, hashes


def results(module, calls):
    return [result(module, name, list(map(copy, arguments))) for name, *arguments in calls]


def on_micropython(target, name, calls):
    # Buffers travel as bytes: the emulated Pico would take minutes to parse them as text.
    buffers = [a for _, *arguments in calls for a in arguments if isinstance(a, array)]
    script = f"""
from array import array
from hashlib import sha256
from firmware_py.scoring import {name}
read = open("buffers", "rb").read
{inspect.getsource(result)}
"""
    for kernel, *arguments in calls:
        spelled = [
            f"array('{a.typecode}', read({len(bytes(a))}))" if isinstance(a, array) else str(a)
            for a in arguments
        ]
        script += f"print(result({name}, '{kernel}', [{', '.join(spelled)}]))\n"
    printed = target.run(script, {"buffers": b"".join(map(bytes, buffers))})
    return [ast.literal_eval(line) for line in printed.splitlines()]


@pytest.fixture(scope="module")
def on_core():
    source = (FIRMWARE / "scoring" / "thumb.py").read_text()
    cores = {strict: BareCore(strict) for strict in (False, True)}
    modules = {strict: core.load(source) for strict, core in cores.items()}

    def run(calls, strict):
        cores[strict].forget()
        return results(modules[strict], calls)

    return run


@settings(max_examples=120)
@given(any_calls)
@example(EXTREMES)
def test_thumb_equals_plain(on_core, calls):
    assert on_core(calls, strict=False) == results(plain, calls)


@settings(max_examples=12)
@given(any_calls)
@example(features_calls([("wave", 700), ("coarse", 4096)], 0) + frame_calls([("noise", 40)], 6, 0))
def test_thumb_stays_aligned_and_within_its_buffers(on_core, calls):
    assert on_core(calls, strict=True) == results(plain, calls)


@needs_unix
@settings(max_examples=15)
@given(st.lists(any_calls, min_size=6, max_size=6).map(lambda lists: sum(lists, [])))
@example(EXTREMES)
def test_viper_equals_plain(calls):
    assert on_micropython(unix.UnixTarget(), "viper", calls) == results(plain, calls)


@pytest.mark.parametrize("name", ["viper", "thumb"])
def test_the_shipped_kernels_equal_plain_with_32_bit_words(uf2, name):
    calls = EXTREMES + features_calls([("walk", 700), ("noise", 3)], 0) + squash_calls(22, 18, 0)
    assert on_micropython(PicoTarget(uf2, limit_s=3), name, calls) == results(plain, calls)


def test_the_known_answer_is_that_of_the_plain_kernels():
    assert known_answer.passes(plain)


def spoilt(name, index):
    """The plain kernels, but for one wrong bit in the output of one."""

    def wrong(*arguments):
        result = getattr(plain, name)(*arguments)
        arguments[0 if name == "normalise" else -1][index] ^= 64
        return result

    return SimpleNamespace(**{**{n: getattr(plain, n) for n in KERNELS}, name: wrong})


@pytest.mark.parametrize("name", KERNELS)
def test_kernels_with_a_wrong_answer_are_refused_and_unloaded(monkeypatch, name):
    module = f"{kernels.__package__}.viper"
    monkeypatch.setitem(sys.modules, module, spoilt(name, 59 if name == "outline" else -1))
    with pytest.raises(ValueError, match="viper.*wrong answers"):
        kernels.select("viper")
    assert module not in sys.modules


def test_thumb_comes_first_and_a_wrong_one_falls_back():
    with BareCore(strict=False).standing_in("scoring.thumb"):
        name, module = kernels.select()
        assert name == "thumb"
        module.outline = spoilt("outline", 0).outline
        assert kernels.select() == ("plain", plain)


@pytest.mark.parametrize("name", ["thumb", "viper", "turbo"])
def test_a_set_that_cannot_run_is_refused_by_name(name):
    with pytest.raises(ValueError, match=f"the {name} kernels cannot run here: ."):
        kernels.select(name)


@needs_unix
def test_without_thumb_only_viper_stays_loaded_and_it_allocates_nothing():
    printed = unix.UnixTarget().run("""
import micropython, sys
from array import array
from firmware_py.scoring.kernels import select
name, k = select()
print(name, sorted(m.split(".")[2] for m in sys.modules if ".scoring." in m))
frames = array("h", (i * 37 % 4001 - 2000 for i in range(3900)))
series, values, out = array("h", range(650)), array("i", range(396)), array("b", bytes(396))
table = array("i", (396, 1, 0, 1, 1, 0, -99999, 99999, 80))
def score():
    micropython.heap_lock()
    k.normalise(series, 650, k.channel(frames, 650, 8, series) // 650)
    k.features(series, values)
    k.squash(values, table, out)
    k.outline(frames, 650, values)
    micropython.heap_unlock()
score()
""")
    assert printed == "viper ['kernels', 'viper', 'viper_features']\n"
