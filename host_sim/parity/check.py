"""The figures and gates of `reachbelt check`."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.progress import Progress, silent
from ...firmware_py.scoring import flags
from ...quantize.bundle import SYNTHETIC_NOTE, Bundle
from ...quantize.provenance import seen_in_training
from ...recordings.excursion import Dataset, Excursion
from ...train import metrics
from ...train.features.inputs import directions_of
from ...train.metrics import Floats, Mape
from ..replay import replay
from ..targets.target import Target
from .stages import STAGES, Parity, compare


@dataclass(frozen=True)
class Limits:
    """In points of MAPE. `max_regression` is against an earlier bundle, if there is one."""

    max_gap: float = 0.5
    max_mape: float | None = None
    max_regression: float = 0.5

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not math.isfinite(value):
                raise InputError(f"--{name.replace('_', '-')}: give a number of MAPE points")


@dataclass(frozen=True)
class Gate:
    """`passed` is None when this machine cannot tell."""

    name: str
    passed: bool | None
    detail: str


@dataclass(frozen=True)
class Row:
    """One direction's figures, or everyone's. `mapes` has baseline, float, int8 and board."""

    label: str
    excursions: int
    mapes: dict[str, Mape]
    within_direction_r: float | None


@dataclass(frozen=True)
class Check:
    """`rows` starts with the overall figures. Shares and differences are in percent."""

    rows: list[Row]
    gates: list[Gate]
    board_mismatches: int
    mean_score_difference: float
    largest_score_difference: float
    interval_coverage: float
    flagged: float
    subjects: int
    subjects_in_training: list[str]
    synthetic_data: bool
    synthetic_model: bool
    target: str
    kernels: str
    previous_mape: float | None
    notes: list[str]

    @property
    def failure(self) -> Gate | None:
        """The first gate that failed. Parity gates come first, in the order of their stages."""
        return next((gate for gate in self.gates if gate.passed is False), None)

    @property
    def passed(self) -> bool:
        return self.failure is None

    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        overall, *directions = self.rows
        rest = {key: value for key, value in asdict(self).items() if key != "rows"}
        return {
            **_figures(overall),
            "passed": self.passed,
            "first_failure": self.failure.name if self.failure else None,
            "unverified": [gate.name for gate in self.gates if gate.passed is None],
            "by_direction": {row.label: _figures(row) for row in directions},
            **rest,
        }


def _figures(row: Row) -> dict[str, Any]:
    return {
        "excursions": row.excursions,
        **{f"{name}_mape": mape.value for name, mape in row.mapes.items()},
        **{f"{name}_mape_interval": [mape.low, mape.high] for name, mape in row.mapes.items()},
        "within_direction_r": row.within_direction_r,
    }


def check(
    bundle: Bundle,
    dataset: Dataset,
    target: Target | None,
    limits: Limits,
    *,
    previous: Bundle | None = None,
    unseen: bool = False,
    progress: Progress = silent,
) -> Check:
    """With `unseen`, the people that either bundle was trained on are left out."""
    bundles = [one for one in (bundle, previous) if one]
    excursions, seen, notes = _choose(bundles, dataset, unseen)
    parity = compare(bundle, excursions, target, progress)
    true = metrics.targets(excursions)
    estimates = {
        "baseline": metrics.baseline(bundle.info["trained_on"]["direction_means"], excursions),
        "float": parity.float_nrd,
        "int8": parity.int8_nrd,
        "board": parity.board_nrd,
    }
    rows = _rows(excursions, estimates)
    mapes = {name: mape.value for name, mape in rows[0].mapes.items()}
    if previous:
        earlier = replay(previous, excursions, target, calibration={}, progress=progress)[0]
        scores = np.array([row.score for row in earlier]) / 100
        mapes["previous"] = float(100 * np.abs(scores / true - 1).mean())
    if mapes["board"] >= mapes["baseline"]:
        notes.append("The model does not beat answering each direction's mean.")
    differences = 100 * np.abs(parity.int8_nrd / parity.float_nrd - 1)
    low, high, marks = np.array([(row.low, row.high, row.flags) for row in parity.board]).T
    return Check(
        rows=rows,
        gates=[*_parity_gates(parity, excursions, target), *_accuracy_gates(mapes, limits)],
        board_mismatches=int(np.any(list(parity.differs.values()), axis=0).sum()),
        mean_score_difference=float(differences.mean()),
        largest_score_difference=float(differences.max()),
        interval_coverage=float(100 * np.mean((low <= 100 * true) & (100 * true <= high))),
        flagged=float(100 * np.mean(marks & flags.REPEAT != 0)),
        subjects=len({excursion.subject for excursion in excursions}),
        subjects_in_training=seen,
        synthetic_data=dataset.synthetic,
        synthetic_model=bundle.synthetic,
        target=target.name if target else "CPython",
        kernels=parity.kernels,
        previous_mape=mapes.get("previous"),
        notes=notes,
    )


def _choose(
    bundles: Sequence[Bundle], dataset: Dataset, unseen: bool
) -> tuple[list[Excursion], list[str], list[str]]:
    """The excursions to check, the training people among them, and what to tell the user."""
    excursions, notes = dataset.excursions, []
    if untaped := next((one for one in excursions if one.nrd is None), None):
        raise InputError(f"{untaped.file}: has no taped reach; fill it in {dataset.manifest}")
    trained = [bundle.info["trained_on"]["subjects"] for bundle in bundles]
    seen = {name for people in trained for name in seen_in_training(people, excursions)}
    everyone = len({excursion.subject for excursion in excursions})
    if unseen:
        excursions = [excursion for excursion in excursions if excursion.subject not in seen]
        if not excursions:
            raise InputError(
                f"{dataset.manifest}: all its subjects were in training; "
                "build with --leave-out, or check other people"
            )
        notes += [f"Left out {len(seen)} subjects who were in training."] if seen else []
        seen = set()
    elif seen:
        notes.append(
            f"{len(seen)} of these {everyone} subjects were in training, so the errors flatter "
            "the model. Use other people, or `build --leave-out` with `check --unseen`."
        )
    for bundle in bundles:
        known = bundle.scorer["directions"]
        if strange := [name for name in directions_of(excursions) if name not in known]:
            cause = f"{bundle.folder} was not trained on direction '{strange[0]}'"
            if len(bundle.models) > 1:
                raise InputError(f"{dataset.manifest}: {cause}; use only {', '.join(known)}")
            notes.append(f"{cause}.")
    if bundles[0].synthetic:
        notes.append(SYNTHETIC_NOTE)
    return excursions, sorted(seen), notes


def _rows(excursions: Sequence[Excursion], estimates: dict[str, Floats]) -> list[Row]:
    true = metrics.targets(excursions)
    subjects = np.array([excursion.subject for excursion in excursions])
    labels = np.array([excursion.direction for excursion in excursions])
    groups = [(name, labels == name) for name in directions_of(excursions)]
    return [
        Row(
            label,
            int(g.sum()),
            {name: metrics.mape(true[g], one[g], subjects[g]) for name, one in estimates.items()},
            metrics.within_direction_correlation(true[g], estimates["board"][g], labels[g]),
        )
        for label, g in [("all", np.ones(len(true), bool)), *groups]
    ]


def _parity_gates(
    parity: Parity, excursions: Sequence[Excursion], target: Target | None
) -> list[Gate]:
    gates = []
    if not target:
        lacking = "the Unix port is not installed, so CPython ran the firmware; try --pico"
        gates.append(Gate("micropython", None, lacking))
    for stage, reference in STAGES.items():
        differs = parity.differs.get(stage)
        if differs is None:
            gates.append(Gate(stage, None, f"tflite-micro is not installed to give {reference}"))
        elif differs.any():
            first = excursions[int(differs.argmax())].file
            count = f"{differs.sum()} of {len(differs)} excursions, first {first}"
            gates.append(Gate(stage, False, f"the firmware differs from {reference} in {count}"))
        else:
            gates.append(Gate(stage, True, f"the firmware equals {reference}"))
    return gates


def _accuracy_gates(mapes: dict[str, float], limits: Limits) -> list[Gate]:
    def gate(name: str, what: str, value: float, limit: float, sign: str = "+") -> Gate:
        return Gate(name, value <= limit, f"{what} is {value:{sign}.3f}; the limit is {limit:g}")

    gap = mapes["int8"] - mapes["float"]
    gates = [gate("quantisation", "int8 MAPE less float MAPE", gap, limits.max_gap)]
    if limits.max_mape is not None:
        gates.append(gate("accuracy", "the board's MAPE", mapes["board"], limits.max_mape, ""))
    if "previous" in mapes:
        what = f"the board's MAPE less the earlier bundle's {mapes['previous']:.2f}"
        change = mapes["board"] - mapes["previous"]
        gates.append(gate("regression", what, change, limits.max_regression))
    return gates
