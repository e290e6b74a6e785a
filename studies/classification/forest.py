"""A random forest, judged by leaving out one subject, or one group of them, at a time."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import confusion_matrix

from ..jobs import fingerprint
from .observations import Observations

Fold = dict[str, Any]

_SHUFFLES = 3
# A person's rows are copied for every feature and shuffle; this keeps the copies near 100 MB.
_MOST_SHUFFLED_ROWS = 100
_RESAMPLES = 2000


@dataclass(frozen=True)
class ClassRates:
    """In percent, with this class as the positive one."""

    label: str
    observations: int
    sensitivity: float
    specificity: float


@dataclass(frozen=True)
class Importance:
    """The points of accuracy that the average tree loses when this feature is shuffled."""

    feature: str
    drop_pp: float
    standard_error_pp: float


@dataclass(frozen=True)
class Validation:
    """One model's figures on held-out people, in percent. `confusion` has a row a true class."""

    features: str
    sensor: str
    direction: str | None
    feature_count: int
    trees: int
    folds: int
    subjects: int
    observations: int
    accuracy: float
    accuracy_low: float
    accuracy_high: float
    baseline_accuracy: float
    beats_baseline: bool
    sensitivity: float
    specificity: float
    classes: list[ClassRates]
    confusion: list[list[int]]
    importance: list[Importance]


def folds(
    table: Observations, trees: int, seed: int, count: int | None = None
) -> dict[str, Callable[[], Fold]]:
    """A job for each subject, or for each of `count` groups of subjects."""
    digest = hashlib.sha256(table.values.tobytes()).hexdigest()
    which = (table.features, table.sensor, table.direction)
    key = fingerprint([], "forest", which, digest, table.labels, table.subjects, trees, seed)
    classes: dict[str, set[str]] = {}
    for subject, label in zip(table.subjects, table.labels, strict=True):
        classes.setdefault(subject, set()).add(label)
    # Dealing people out class by class gives each group its share of every class.
    people = sorted(classes, key=lambda subject: sorted(classes[subject]))
    count = min(count or len(people), len(people))
    groups = [people[start::count] for start in range(count)]
    return {f"{key} {group}": partial(hold_out, table, group, trees, seed) for group in groups}


def hold_out(table: Observations, people: Sequence[str], trees: int, seed: int) -> Fold:
    """For each of `people`, the predicted labels and what shuffling each feature costs."""
    # scikit-learn's class weights fail on text that spells a number, such as "0" and "1".
    names, labels = np.unique(table.labels, return_inverse=True)
    subjects = np.array(table.subjects)
    values, others = table.values.astype(np.float32), ~np.isin(subjects, people)
    # Leaving a person out makes their class the rarer one, which would count against it.
    forest = RandomForestClassifier(trees, class_weight="balanced", random_state=seed)
    forest.fit(values[others], labels[others])
    fold = {}
    for person in people:
        rows = np.flatnonzero(subjects == person)
        votes = forest.predict_proba(values[rows])
        truth = forest.classes_ == labels[rows, None]
        random = np.random.default_rng([seed, rows[0]])
        some = random.permutation(len(rows))[:_MOST_SHUFFLED_ROWS]
        after = _shuffled_votes(forest, values[rows[some]], values, random)
        fold[person] = {
            "predicted": names[forest.classes_[votes.argmax(axis=1)]].tolist(),
            "drops": ((votes[some] - after) * truth[some]).sum(axis=3).mean(axis=(1, 2)).tolist(),
        }
    return fold


def _shuffled_votes(
    forest: RandomForestClassifier,
    rows: NDArray[np.float32],
    everyone: NDArray[np.float32],
    random: np.random.Generator,
) -> NDArray[np.float64]:
    """Indexed by the feature replaced, the shuffle, the row and the class.

    scikit-learn's `permutation_importance` shuffles within the held-out rows, but one person's
    rows may all share a label, or be just one. So the new values are drawn from everyone.
    """
    width = rows.shape[1]
    shuffled = np.tile(rows, (width, _SHUFFLES, 1, 1))
    for column in range(width):
        shuffled[column, :, :, column] = random.choice(everyone[:, column], (_SHUFFLES, len(rows)))
    votes = forest.predict_proba(shuffled.reshape(-1, width))
    return votes.reshape(width, _SHUFFLES, len(rows), -1)


def validation(
    table: Observations, done: Sequence[Fold], trees: int, positive: str | None, seed: int
) -> Validation:
    """One model's figures, from its finished folds.

    `done` has the results of `folds`. With no `positive` class, the rates are means over all.
    """
    found = {person: result for fold in done for person, result in fold.items()}
    results = [found[subject] for subject in dict.fromkeys(table.subjects)]
    labels, subjects = np.array(table.labels), np.array(table.subjects)
    truths = [labels[subjects == subject] for subject in dict.fromkeys(table.subjects)]
    names = sorted(set(table.labels))
    predicted = [label for result in results for label in result["predicted"]]
    confusion = confusion_matrix(np.concatenate(truths), predicted, labels=names)
    classes = rates(names, confusion)
    headline = [rate for rate in classes if rate.label == positive] or classes

    right = [
        np.sum(truth == result["predicted"]) for truth, result in zip(truths, results, strict=True)
    ]
    low, high = _interval(np.array(right), np.array([len(truth) for truth in truths]), seed)
    baseline = float(100 * confusion.sum(axis=1).max() / len(labels))
    drops = 100 * np.array([result["drops"] for result in results])
    errors = drops.std(axis=0, ddof=1) / np.sqrt(len(drops))
    importance = map(Importance, table.names, drops.mean(axis=0).tolist(), errors.tolist())
    return Validation(
        features=table.features,
        sensor=table.sensor,
        direction=table.direction,
        feature_count=len(table.names),
        trees=trees,
        folds=len(done),
        subjects=len(truths),
        observations=len(labels),
        accuracy=float(100 * confusion.trace() / len(labels)),
        accuracy_low=low,
        accuracy_high=high,
        baseline_accuracy=baseline,
        beats_baseline=low > baseline,
        sensitivity=float(np.mean([rate.sensitivity for rate in headline])),
        specificity=float(np.mean([rate.specificity for rate in headline])),
        classes=classes,
        confusion=confusion.tolist(),
        importance=sorted(importance, key=lambda feature: -feature.drop_pp),
    )


def rates(names: Sequence[str], confusion: NDArray[np.int64]) -> list[ClassRates]:
    actual, hits = confusion.sum(axis=1), confusion.diagonal()
    false_alarms, others = confusion.sum(axis=0) - hits, confusion.sum() - actual
    sensitivity, specificity = 100 * hits / actual, 100 * (others - false_alarms) / others
    return list(map(ClassRates, names, actual.tolist(), sensitivity.tolist(), specificity.tolist()))


def _interval(right: NDArray[np.int64], counts: NDArray[np.int64], seed: int) -> list[float]:
    """95 %, from resampling whole people, since one person's reaches are not independent."""
    picks = np.random.default_rng(seed).integers(len(right), size=(_RESAMPLES, len(right)))
    accuracies = 100 * right[picks].sum(axis=1) / counts[picks].sum(axis=1)
    return np.percentile(accuracies, (2.5, 97.5)).tolist()
