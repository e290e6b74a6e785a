"""Belt tests as plain data: one record a test and one a reach, for CSV and JSON."""

import math
from typing import Any

from ...firmware_py.belt.summary import STANCES
from ...firmware_py.frame import RATE_HZ
from ...recordings.signals.movement_quality import MEASURES
from .comparison import Comparison
from .results import Results, nrd

Record = dict[str, Any]

REPORT_VERSION = 1


def summary_row(test: Results) -> Record:
    log, summary, drift = test.log, test.summary, test.drift
    row = _identity(test) | {
        "belt": log.belt,
        "number": log.number,
        "status": test.status,
        "scores": test.scores,
        "reaches": len(log.recorded),
        "voids": len(test.voids),
        "flagged": len(test.flagged),
        "calibrated": bool(test.calibrated),
        "damaged": bool(log.damage),
        "asymmetry": test.asymmetry,
        "asymmetry_margin_nrd": nrd(log.asymmetry_margin),
        "anterior_left_minus_right_cm": test.cm(test.anterior_difference),
        "provisional_gap_mean_nrd": drift and round(drift.mean, 2),
        "provisional_gap_max_nrd": drift and drift.largest,
    }
    for stance in STANCES:
        row[f"{stance}_composite_best_nrd"] = nrd(summary.composite(stance))
        row[f"{stance}_composite_mean_nrd"] = nrd(summary.composite(stance, of_means=True))
    for index, direction in enumerate(test.directions):
        for stance in STANCES:
            row[f"{stance}_{direction}_best_nrd"] = nrd(summary.best(stance, index))
            row[f"{stance}_{direction}_mean_nrd"] = nrd(summary.mean(stance, index))
        row[f"{direction}_left_minus_right_nrd"] = nrd(summary.difference(index))
    return row


def reach_rows(test: Results) -> list[Record]:
    """Every stored reach. Practice and void reaches are marked, and have no `nrd`."""
    rows = []
    for reach in test.log.reaches:
        counted = not (reach.practice or reach.void)
        score = test.score(reach) if counted else None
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
        )
    return rows


def comparison_record(comparison: Comparison) -> Record:
    found = comparison.resemblance
    return {
        "earlier": [test.name for test in comparison.earlier],
        "same_model": comparison.same_model,
        "same_calibration": comparison.same_calibration,
        "changes": [
            {
                "since": test.name,
                "stance": change.stance,
                "direction": change.direction or "composite",
                "change_nrd": nrd(since),
            }
            for change in comparison.changes
            for test, since in zip(comparison.references, change.since, strict=True)
        ],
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


def in_words(row: Record) -> Record:
    """Yes and no, as in a manifest."""
    return {key: ("no", "yes")[v] if isinstance(v, bool) else v for key, v in row.items()}


def _identity(test: Results) -> Record:
    return {
        "report_version": REPORT_VERSION,
        "test": test.name,
        "athlete": test.log.athlete,
        "subject": test.log.subject,
        "leg_length_cm": test.log.leg_length_cm,
        "model": test.log.model,
        "synthetic_model": test.synthetic,
        "simulated": test.log.simulated,
    }
