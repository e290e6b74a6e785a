"""The gates of `reachbelt check`. One that compared nothing neither passes nor fails."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...common.errors import InputError
from ...recordings.excursion import Excursion
from ...train.metrics import Mape, verdict
from ..targets.target import Target
from .stages import STAGES, Parity

_USUAL_REGRESSION = 0.5
# These gates hold scores against tapes, which a model's own training people flatter.
_NEED_STRANGERS = ("accuracy", "regression", "baseline")


@dataclass(frozen=True)
class Limits:
    """In points of MAPE. `max_regression` is against an earlier bundle; None is 0.5."""

    max_gap: float = 0.5
    max_mape: float | None = None
    max_regression: float | None = None
    beat_baseline: bool = False
    strict: bool = False

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not math.isfinite(value):
                raise InputError(f"--{name.replace('_', '-')}: give a number of MAPE points")


@dataclass(frozen=True)
class Gate:
    """`passed` is None when this machine or these recordings cannot tell."""

    name: str
    passed: bool | None
    detail: str


def parity(
    found: Parity, excursions: Sequence[Excursion], target: Target | None, models: int
) -> list[Gate]:
    """The firmware against its references, in the order of the stages."""
    gates = []
    if not target:
        lacking = "the Unix port is not installed, so CPython ran the firmware; try --pico"
        gates.append(Gate("micropython", None, lacking))
    for stage, reference in STAGES.items():
        if (differs := found.differs.get(stage)) is None:
            gates.append(Gate(stage, None, found.not_compared[stage]))
        elif differs.any():
            first = excursions[int(differs.argmax())].file
            count = f"{differs.sum()} of {len(differs)} excursions, first {first}"
            gates.append(Gate(stage, False, f"the firmware differs from {reference} in {count}"))
        else:
            gates.append(Gate(stage, True, f"the firmware equals {reference}"))
    if unused := models - len(found.models):
        detail = f"no reach used {unused} of the {models} models; check every direction"
        gates.append(Gate("models", None, detail))
    return gates


def accuracy(mapes: Mapping[str, float], against_baseline: Mape, limits: Limits) -> list[Gate]:
    def gate(name: str, what: str, value: float, limit: float, sign: str = "+") -> Gate:
        return Gate(name, value <= limit, f"{what} is {value:{sign}.3f}; the limit is {limit:g}")

    gap = mapes["int8"] - mapes["float"]
    gates = [gate("quantisation", "int8 MAPE less float MAPE", gap, limits.max_gap)]
    if limits.max_mape is not None:
        gates.append(gate("accuracy", "the board's MAPE", mapes["board"], limits.max_mape, ""))
    if "previous" in mapes:
        what = f"the board's MAPE less the earlier bundle's {mapes['previous']:.2f}"
        limit = _USUAL_REGRESSION if limits.max_regression is None else limits.max_regression
        gates.append(gate("regression", what, mapes["board"] - mapes["previous"], limit))
    elif limits.max_regression is not None:
        gates.append(Gate("regression", None, "there is no earlier bundle; give --against"))
    if limits.beat_baseline:
        detail = f"the board's MAPE less the direction mean's is {against_baseline}; " + (
            "one person gives no 95 % interval"
            if against_baseline.high is None
            else "its whole 95 % interval must be below zero"
        )
        gates.append(Gate("baseline", verdict(against_baseline) == "better", detail))
    return gates


def self_test(passed: bool) -> Gate:
    """The gate of the test that a belt runs at every boot."""
    if passed:
        return Gate("self_test", True, "the firmware gives the bundle's known answer")
    detail = "a belt would reject this bundle, as it does not give its known answer; build it again"
    return Gate("self_test", False, detail)


def unverified(gates: Sequence[Gate]) -> list[str]:
    return [gate.name for gate in gates if gate.passed is None]


def strict(gates: Sequence[Gate], in_training: Sequence[str]) -> Gate:
    """`in_training` names the checked people that a bundle learnt from."""
    if names := unverified(gates):
        return Gate("strict", False, f"could not verify {', '.join(names)}")
    flattered = [gate.name for gate in gates if gate.name in _NEED_STRANGERS]
    if in_training and flattered:
        detail = f"could not verify {', '.join(flattered)} on people seen in training; add --unseen"
        return Gate("strict", False, detail)
    return Gate("strict", True, "every gate was verified")
