"""Belt tests as plain data: one record a test and one a reach, for CSV and JSON."""

import math
from typing import Any

from ...deploy.unpack import place_of
from ...firmware_py.belt.protocol import STANCES
from ...firmware_py.frame import RATE_HZ
from ...recordings.signals.movement_quality import MEASURES
from .comparison import Change, Comparison
from .figures import Distance, Figures, TapeFigures, nrd
from .pelvis import Pelvis
from .results import Results

Record = dict[str, Any]

REPORT_VERSION = 1


def summary_row(test: Results) -> Record:
    """One test's record. Its results are the belt's own; the tape's are under `tape`."""
    log, drift = test.log, test.drift
    facts = {
        "belt": log.belt,
        "number": log.number,
        "status": test.status,
        "scores": test.scores,
        "reaches": len(log.recorded),
        "voids": len(test.voids),
        "flagged": len(test.flagged),
        "calibrated": bool(log.calibration),
        "damaged": bool(log.damage),
    }
    gaps = {
        "provisional_gap_mean_nrd": drift and round(drift.mean, 2),
        "provisional_gap_max_nrd": drift and drift.largest,
    }
    added = {
        "date": test.date and test.date.isoformat(),
        "date_source": test.date_source,
        "on_paper": test.on_paper,
        "interval_people": test.interval_people,
        "tape": test.tape and _tape(test.tape),
    }
    return (
        _identity(test) | facts | _asymmetry(test.belt) | gaps | _bests_and_means(test.belt) | added
    )


def flat(row: Record) -> Record:
    """For a spreadsheet: the tape's keys as columns that start with tape_."""
    tape = {f"tape_{key}": value for key, value in (row["tape"] or {}).items()}
    return {key: value for key, value in row.items() if key != "tape"} | tape


def _asymmetry(figures: Figures) -> Record:
    return {
        "asymmetry": figures.asymmetry,
        "asymmetry_margin_nrd": figures.margin.nrd,
        "anterior_left_minus_right_cm": figures.anterior_difference.cm,
    }


def _bests_and_means(figures: Figures) -> Record:
    row = {}
    for stance in STANCES:
        row[f"{stance}_composite_best_nrd"] = figures.composite(stance)
        row[f"{stance}_composite_mean_nrd"] = figures.composite(stance, of_means=True)
    for direction in figures.directions:
        for stance in STANCES:
            row[f"{stance}_{direction}_best_nrd"] = figures.best(stance, direction).nrd
            row[f"{stance}_{direction}_mean_nrd"] = figures.mean(stance, direction).nrd
        row[f"{direction}_left_minus_right_nrd"] = figures.difference(direction).nrd
    return row


def _tape(tape: TapeFigures) -> Record:
    counts = {"reaches": sum(tape.sizes), "missing": len(tape.missing)}
    row = counts | {"doubtful": len(tape.doubtful)} | _asymmetry(tape) | _bests_and_means(tape)
    for stance in STANCES:
        row[f"{stance}_leg_length_cm"] = tape.leg_length_cm.get(stance)
        for direction in tape.directions:
            row[f"{stance}_{direction}_best_cm"] = tape.best(stance, direction).cm
            row[f"{stance}_{direction}_mean_cm"] = tape.mean(stance, direction).cm
    return row


def reach_rows(test: Results) -> list[Record]:
    """Every stored or taped reach. Practice and void reaches are marked, and have no `nrd`."""
    rows = []
    for reach in test.log.reaches:
        counted = not (reach.practice or reach.void)
        score = test.score(reach) if counted else None
        tape = test.taped.tape(place_of(reach)) if counted else Distance()
        quality = test.quality[reach.index] if counted else [math.nan] * len(MEASURES)
        rows.append(
            _identity(test)
            | {
                "index": reach.index,
                "stance": reach.stance,
                "direction": reach.direction,
                "trial": reach.trial,
                "practice": reach.practice,
                "void": reach.void,
                "void_reason": reach.void_reason,
                "scores": test.scores,
                "nrd": score and nrd(score.value),
                "low": score and nrd(score.low),
                "high": score and nrd(score.high),
                "reach_cm": score and test.cm(score.value),
                "provisional_nrd": reach.provisional and nrd(reach.provisional.value),
                "flags": " ".join(test.flags(reach)),
                "recognised": reach.fields.get("recognised"),
                "duration_s": round(reach.count / RATE_HZ, 2),
            }
            | {
                measure.key: float(f"{value:.5g}") if math.isfinite(value) else None
                for measure, value in zip(MEASURES, quality, strict=True)
            }
            | {"tape_cm": tape.cm, "tape_nrd": tape.nrd}
            | test.pelvis.get(reach.index, Pelvis())._asdict()
        )
    recorded = set(map(place_of, test.log.recorded))
    for place in (place for place in test.taped.tapes_cm if place not in recorded):
        tape = test.taped.tape(place)
        rows.append(
            _identity(test)
            | dict(zip(("stance", "direction", "trial"), place, strict=True))
            | {"practice": False, "void": False, "tape_cm": tape.cm, "tape_nrd": tape.nrd}
        )
    return rows


def comparison_record(comparison: Comparison) -> Record:
    found = comparison.resemblance
    return {
        "earlier": [test.name for test in comparison.earlier],
        "same_model": comparison.same_model,
        "same_calibration": comparison.same_calibration,
        "changes": [_change(change) for change in comparison.changes("belt")],
        "tape_changes": [_change(change) for change in comparison.changes("tape")],
        "quality_changes": [
            {"since": test.name, "measure": measure.key, "change_percent": round(float(change), 1)}
            for test, changes in comparison.quality_changes.items()
            for measure, change in zip(MEASURES, changes, strict=True)
            if math.isfinite(change)
        ],
        "most_like": comparison.closest and comparison.closest.name,
        "resemblance": [
            {
                "test": comparison.earlier[match.earlier].name,
                "nearest_reaches": match.nearest_reaches,
                "distance_ms2": round(match.distance_ms2, 4),
            }
            for match in (found.matches if found else [])
        ],
    }


def _change(change: Change) -> Record:
    return {
        "since": change.since.name,
        "stance": change.stance,
        "direction": change.measure,
        "change_nrd": change.nrd,
        "noise_nrd": change.noise_nrd,
        "real": change.real,
    }


def in_words(row: Record) -> Record:
    """Yes and no, as in a manifest."""
    return {key: ("no", "yes")[v] if isinstance(v, bool) else v for key, v in row.items()}


def _identity(test: Results) -> Record:
    return {
        "report_version": REPORT_VERSION,
        "test": test.name,
        "athlete": test.log.athlete,
        "subject": test.subject,
        "leg_length_cm": test.log.leg_length_cm,
        "model": test.log.model,
        "synthetic_model": test.synthetic,
        "simulated": test.log.simulated,
    }
