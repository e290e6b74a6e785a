"""Inputs that the paper compares but the belt does not compute: raw points and TSFEL's features."""

import ast
import base64
import hashlib
import warnings
import zlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.signal import resample_poly

from ...firmware_py.frame import RATE_HZ
from ...firmware_py.scoring.layout import HOP
from ...train.features.squash import SPANNED_QUANTILES, usual_sizes
from ..jobs import Jobs

Inputs = NDArray[np.float32]

DOMAINS = ("temporal", "statistical", "spectral")

# TSFEL has since moved these to its statistical domain.
_ONCE_TEMPORAL = ("Absolute energy", "Average power", "Entropy", "Peak to peak distance")
_EXCURSIONS_A_JOB = 100


def raw_points(series: NDArray[np.int16]) -> Inputs:
    """The last 500 samples of (n, channels, 650), filtered down to (n, 100, channels)."""
    return resample_poly(series[:, :, -500:].astype(np.float32), 1, 5, axis=2).swapaxes(1, 2)


def tsfel_features(series: NDArray[np.int16], domain: str, window_s: int, jobs: Jobs) -> Inputs:
    """Of shape (n, windows, features * channels). The last window ends on the last sample."""
    parts = [series[i : i + _EXCURSIONS_A_JOB] for i in range(0, len(series), _EXCURSIONS_A_JOB)]
    # Keyed by the signal alone, so that mending a label does not compute them again.
    key = f"tsfel {version('tsfel')} {series.shape} {hashlib.sha256(series.tobytes()).hexdigest()}"
    calls = {
        f"{key} {domain} {window_s} s, part {index}": partial(_extract, part, domain, window_s)
        for index, part in enumerate(parts)
    }
    results = jobs.run(f"TSFEL's {domain} features of {window_s} s windows", calls).values()
    return np.concatenate([_unpack(**result) for result in results])


def scaled(values: Inputs, training: NDArray[np.bool_]) -> Inputs:
    """What the belt does to its own features, in floats: a signed logarithm, spanning -2 to 2."""
    known = values[training].reshape(-1, values.shape[-1])
    knee = usual_sizes(known)

    def level(x: Inputs) -> Inputs:
        return np.sign(x) * np.log1p(np.abs(x) / knee)

    low, high = np.quantile(level(known), SPANNED_QUANTILES, axis=0)
    share = (np.clip(level(values), low, high) - low) / np.maximum(high - low, 1e-6)
    return (4 * share - 2).astype(np.float32)


def _extract(series: NDArray[np.int16], domain: str, window_s: int) -> dict[str, Any]:
    windows = sliding_window_view(series, int(window_s * RATE_HZ), axis=2)
    windows = windows[:, :, (windows.shape[2] - 1) % HOP :: HOP].swapaxes(1, 2)
    moving = windows.any(axis=3)
    functions = _functions(domain)
    with warnings.catch_warnings():
        # Flat windows divide by zero in many of them.
        warnings.simplefilter("ignore")
        padding = _describe(np.zeros(windows.shape[3]), functions)
        values = np.tile(padding, (*moving.shape, 1))
        for place in zip(*np.nonzero(moving), strict=True):
            values[place] = _describe(windows[place].astype(float), functions)
    values = values.reshape(*values.shape[:2], -1).astype("<f4")
    return {
        "shape": values.shape,
        "data": base64.b64encode(zlib.compress(values.tobytes())).decode(),
    }


def _unpack(shape: Sequence[int], data: str) -> Inputs:
    return np.frombuffer(zlib.decompress(base64.b64decode(data)), "<f4").reshape(shape)


def _describe(window: NDArray[np.float64], functions: Sequence[Callable[..., Any]]) -> Inputs:
    results = (function(window) for function in functions)
    values = np.hstack(
        [np.array(r["values"] if isinstance(r, dict) else r, float).ravel() for r in results]
    )
    return np.nan_to_num(values, posinf=0, neginf=0)


@cache
def _functions(domain: str) -> list[Callable[..., Any]]:
    """Called one by one, since TSFEL's own extractor builds a table for every window."""
    import tsfel

    functions: list[Callable[..., Any]] = []
    for group, features in tsfel.get_features_by_domain().items():
        for name, feature in features.items():
            if ("temporal" if name in _ONCE_TEMPORAL else group) != domain:
                continue
            if feature["use"] == "yes":
                settings = dict(feature["parameters"] or {})
                if "fs" in settings:
                    settings["fs"] = RATE_HZ
                if "percentile" in settings:
                    settings["percentile"] = ast.literal_eval(settings["percentile"])
                function = getattr(tsfel, feature["function"].removeprefix("tsfel."))
                functions.append(partial(function, **settings))
    return functions
