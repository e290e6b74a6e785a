"""Cycles, heap and flash of a bundle's scorer, on the emulated Pico."""

import json
from array import array
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..firmware_py.frame import MAX_SAMPLES
from ..firmware_py.interpreter.runtime import KERNEL_SETS
from ..firmware_py.scoring.scorer import Scorer
from ..quantize.bundle import Bundle
from ..recordings.synth.motion import reach_frames
from ..recordings.synth.people import person, plan_reach
from .targets.pico import CYCLES_PER_US, PicoTarget
from .targets.target import BoardError

# In the order that they run. "glue" is all the bytecode between the kernels.
STAGES = (
    "movement",
    "outline",
    "channel",
    "normalise",
    "features",
    "squash",
    "lstm",
    "dense",
    "glue",
)
CAVEAT = "Emulator figures at 125 MHz, which leave out flash wait states."

_SCRIPT = "from firmware_py.probes.bench import run\nrun('bundle', {kernels!r}, 'frames')"
_SCORER_CODE = ("firmware_py/frame.", "firmware_py/interpreter/", "firmware_py/scoring/")


@dataclass(frozen=True)
class Figures:
    """One kernel set. A score includes learning the sensor's errors from its reach.

    The direction model is in no figure but its own two and `load_ms`.
    """

    stage_cycles: dict[str, int]
    score_cycles: int
    score_ms: float
    scorer_heap_bytes: int
    direction_cycles: int
    direction_heap_bytes: int
    load_ms: float
    allocates: bool
    bit_exact: bool


@dataclass(frozen=True)
class Bench:
    """`kernel_sets` has the fastest first. `flash_bytes` counts the files' own sizes."""

    micropython: str
    kernel_sets: dict[str, Figures]
    flash_bytes: dict[str, int]

    @property
    def faults(self) -> list[str]:
        found = []
        for name, figures in self.kernel_sets.items():
            if not figures.bit_exact:
                found.append(f"the {name} kernels' answer differs from this computer's")
            # The plain kernels are the specification, and use lists and big integers.
            if figures.allocates and name != "plain":
                found.append(f"the {name} kernels allocate while scoring")
        return found

    def summary(self) -> dict[str, Any]:
        """The headline figures are those of the fastest set measured."""
        name, best = next(iter(self.kernel_sets.items()))
        return {
            "lstm_cycles": best.stage_cycles["lstm"],
            "score_ms": best.score_ms,
            "scorer_heap_bytes": best.scorer_heap_bytes,
            "allocates": best.allocates,
            "direction_cycles": best.direction_cycles,
            "direction_heap_bytes": best.direction_heap_bytes,
            "kernels": name,
            **asdict(self),
            "passed": not self.faults,
            "note": CAVEAT,
        }


def kernel_sets(text: str) -> list[str]:
    """The names in a list like "viper,thumb", fastest first."""
    wanted = KERNEL_SETS if text == "all" else [name.strip() for name in text.split(",")]
    for name in wanted:
        if name not in KERNEL_SETS:
            choices = ", ".join(KERNEL_SETS)
            raise InputError(f"--kernels: no set '{name}'; choose from {choices}, or all")
    return [name for name in KERNEL_SETS if name in wanted]


def longest_reach() -> "array[int]":
    """A synthetic reach so slow that it fills the model's input, and leaves no padding."""
    who, random = person(), np.random.default_rng(0)
    plan = replace(plan_reach(who, 0, 0, random), samples=MAX_SAMPLES)
    return array("h", reach_frames(who, plan, random).ravel())


def bench(
    bundle: Bundle, target: PicoTarget, kernels: Sequence[str], progress: Progress = silent
) -> Bench:
    frames = longest_reach()
    scorer = Scorer(str(bundle.folder), "plain")
    scorer.observe(frames, MAX_SAMPLES, 0)
    score = scorer.score(frames, MAX_SAMPLES, 0)
    expected = [score, scorer.recognised, bytes(scorer.nets[0].input).hex()]
    files = {f"bundle/{name}": content for name, content in bundle.belt_files().items()}
    measured = {}
    for name in kernels:
        progress(f"Measuring the {name} kernels on the emulated Pico", 0, 0)
        try:
            printed = target.run(_SCRIPT.format(kernels=name), {**files, "frames": bytes(frames)})
        except BoardError as error:
            raise InputError(
                f"{bundle.folder}: does not run on the emulated Pico with the {name} kernels "
                f"({str(error).splitlines()[-1]}); build it with fewer channels, or as one model"
            ) from error
        measured[name] = _figures(json.loads(printed), expected)
    code = [data for path, data in target.firmware.items() if path.startswith(_SCORER_CODE)]
    flash = {"code": sum(map(len, code)), "bundle": sum(map(len, files.values()))}
    return Bench(target.micropython, measured, flash)


def _figures(found: dict[str, Any], expected: list[object]) -> Figures:
    stages_us = {**found["stages"], "glue": max(found["score"] - sum(found["stages"].values()), 0)}
    return Figures(
        stage_cycles={stage: stages_us[stage] * CYCLES_PER_US for stage in STAGES},
        score_cycles=found["score"] * CYCLES_PER_US,
        score_ms=found["score"] / 1000,
        scorer_heap_bytes=found["heap"],
        direction_cycles=max(found["direction"], 0) * CYCLES_PER_US,
        direction_heap_bytes=found["direction_heap"],
        load_ms=found["load"] / 1000,
        allocates=found["allocates"],
        bit_exact=found["answer"] == expected,
    )
