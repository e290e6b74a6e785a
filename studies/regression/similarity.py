"""Distances between excursions: DTW, and edit distances between SAX or SFA words (Mahato 2019)."""

import warnings
from functools import cache
from types import ModuleType

import numpy as np
from dtaidistance import dtw_ndim
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist
from scipy.signal import resample_poly

from ...train.metrics import Floats

with warnings.catch_warnings():
    # Biopython mistakes a virtual environment inside any project for its own source tree.
    warnings.filterwarnings("ignore", "You may be importing Biopython")
    from Bio.Align import PairwiseAligner

Words = NDArray[np.int32]

# Fixed beforehand, since the paper gives none of them.
POINTS = 96
BAND_SHARE = 0.1
LETTERS = 8
SAX_LENGTH = 32
SFA_LENGTH = 16
GAP_COST = 2


def curves(series: NDArray[np.int16]) -> Floats:
    """Padded series (n, channels, 650) to (n, 96, channels), less the padding that all share."""
    start = int(series.any(axis=(0, 1)).argmax())
    used = series[:, :, min(start, series.shape[2] - POINTS) :].astype(float)
    return resample_poly(used, POINTS, used.shape[2], axis=2).swapaxes(1, 2)


def dtw_distances(queries: Floats, known: Floats) -> Floats:
    """Of shape (queries, known), with all channels warped together inside a Sakoe-Chiba band."""
    both = np.ascontiguousarray(np.concatenate([queries, known]))
    flat = dtw_ndim.distance_matrix_fast(
        both,
        ndim=both.shape[2],
        window=round(BAND_SHARE * both.shape[1]),
        block=((0, len(queries)), (len(queries), len(both))),
        compact=True,
        parallel=False,
    )
    return np.asarray(flat).reshape(len(queries), len(known))


def sax_words(values: Floats) -> Words:
    """One word for each curve, channel after channel. Each curve is standardised by itself."""
    words = []
    for one in _standardised(values).transpose(2, 0, 1):
        means = _pyts().PiecewiseAggregateApproximation(None, SAX_LENGTH).transform(one)
        sax = _pyts().SymbolicAggregateApproximation(LETTERS, "normal", alphabet="ordinal")
        words.append(sax.transform(means))
    return np.hstack(words).astype(np.int32)


def sfa_words(values: Floats, training: NDArray[np.bool_]) -> Words:
    """Words from the lowest Fourier coefficients, binned by the quantiles of the training rows."""
    if training.sum() < 2:
        # One row has no quantiles, and is everybody's nearest neighbour anyway.
        return np.zeros((len(values), 1), np.int32)
    words = []
    for one in values.transpose(2, 0, 1):
        sfa = _pyts().SymbolicFourierApproximation(
            SFA_LENGTH, min(LETTERS, int(training.sum())), alphabet="ordinal"
        )
        # pyts refuses equal quantiles, which a channel that never moves would give.
        dither = np.random.default_rng(0).normal(0, 1e-4, one.shape)
        words.append(sfa.fit((one + dither)[training]).transform(one))
    return np.hstack(words).astype(np.int32)


def levenshtein_distances(queries: Words, known: Words) -> Floats:
    """Every insertion, deletion and substitution costs 1."""
    texts = [[word.tobytes() for word in words.astype(np.uint8)] for words in (queries, known)]
    return cdist(texts[0], texts[1], scorer=Levenshtein.distance).astype(float)


def wagner_fischer_distances(queries: Words, known: Words) -> Floats:
    """A substitution costs the distance between its letters in the alphabet."""
    aligner = PairwiseAligner(mode="global", gap_score=-GAP_COST)
    letters = np.arange(LETTERS, dtype=float)
    aligner.substitution_matrix = -np.abs(letters[:, None] - letters)
    others = list(np.ascontiguousarray(known))
    return -np.array(
        [[aligner.score(word, other) for other in others] for word in np.ascontiguousarray(queries)]
    )


def _standardised(values: Floats) -> Floats:
    spread = np.maximum(values.std(axis=1, keepdims=True), 1e-9)
    return (values - values.mean(axis=1, keepdims=True)) / spread


@cache
def _pyts() -> ModuleType:
    """Imported without compiling: that takes 15 s, to speed up loops that last milliseconds."""
    from numba import config

    before = config.DISABLE_JIT  # type: ignore[attr-defined]
    config.DISABLE_JIT = True  # type: ignore[attr-defined]
    try:
        from pyts import approximation
    finally:
        config.DISABLE_JIT = before  # type: ignore[attr-defined]
    return approximation
