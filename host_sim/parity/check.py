"""What `reachbelt check` finds: its figures, and the gates that they pass or fail."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...common.progress import Progress, silent
from ...common.wording import counted
from ...firmware_py.scoring import flags
from ...quantize.bundle import SYNTHETIC_NOTE, Bundle
from ...quantize.provenance import seen_in_training
from ...recordings.excursion import Dataset, Excursion
from ...train import metrics
from ...train.features.inputs import directions_of
from ...train.metrics import Floats, Mape
from ..replay import replay
from ..targets.target import Target
from . import gates
from .gates import Gate, Limits
from .stages import compare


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
    against_baseline: Mape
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
            "unverified": gates.unverified(self.gates),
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
    """Run every gate. With `unseen`, the people that either bundle was trained on are left out."""
    bundles = [one for one in (bundle, previous) if one]
    excursions, seen, notes = _choose(bundles, dataset, unseen)
    parity = compare(bundle, excursions, target, progress)
    true = metrics.targets(excursions)
    people = [excursion.subject for excursion in excursions]
    estimates = {
        "baseline": metrics.baseline(bundle.info["trained_on"]["direction_means"], excursions),
        "float": parity.float_nrd,
        "int8": parity.int8_nrd,
        "board": parity.board_nrd,
    }
    rows = _rows(excursions, estimates)
    mapes = {name: mape.value for name, mape in rows[0].mapes.items()}
    if previous:
        earlier = replay(previous, excursions, target, calibration={}, progress=progress).rows
        scores = np.array([row.score for row in earlier]) / 100
        mapes["previous"] = metrics.mape(true, scores, people).value
    if mapes["board"] >= mapes["baseline"]:
        notes.append("The model does not beat answering each direction's mean.")
    change = metrics.paired_change(true, estimates["board"], estimates["baseline"], people)
    verdicts = gates.parity(parity, excursions, target, len(bundle.models))
    verdicts += [*gates.accuracy(mapes, change, limits), gates.self_test(parity.self_test)]
    verdicts += [gates.strict(verdicts, seen)] if limits.strict else []
    differences = 100 * np.abs(parity.int8_nrd / parity.float_nrd - 1)
    low, high, marks = np.array([(row.low, row.high, row.flags) for row in parity.board]).T
    return Check(
        rows=rows,
        gates=verdicts,
        against_baseline=change,
        board_mismatches=int(np.any(list(parity.differs.values()), axis=0).sum()),
        mean_score_difference=float(differences.mean()),
        largest_score_difference=float(differences.max()),
        interval_coverage=float(100 * np.mean((low <= 100 * true) & (100 * true <= high))),
        flagged=float(100 * np.mean(marks & flags.REPEAT != 0)),
        subjects=len(set(people)),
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
    seen_by = {
        str(bundle.folder): seen_in_training(bundle.info["trained_on"]["subjects"], excursions)
        for bundle in bundles
    }
    seen = {name for names in seen_by.values() for name in names}
    everyone = len({excursion.subject for excursion in excursions})
    if unseen:
        excursions = [excursion for excursion in excursions if excursion.subject not in seen]
        if not excursions:
            raise InputError(
                f"{dataset.manifest}: all its subjects were in training; "
                "build with --leave-out, or check other people"
            )
        if seen:
            notes.append(f"Left out {counted(len(seen), 'subject')} seen in training.")
        seen = set()
    else:
        notes += [
            f"{len(names)} of these {everyone} subjects were in training, so the errors flatter "
            f"{folder}. Use other people, or `build --leave-out` with `check --unseen`."
            for folder, names in seen_by.items()
            if names
        ]
    for bundle in bundles:
        known = bundle.scorer["directions"]
        if strange := [name for name in directions_of(excursions) if name not in known]:
            cause = f"{bundle.folder} was not trained on direction '{strange[0]}'"
            if len(bundle.models) > 1:
                raise InputError(f"{dataset.manifest}: {cause}; use only {', '.join(known)}")
            notes.append(f"{cause}.")
    notes += filter(None, [bundles[0].interval_note])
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
