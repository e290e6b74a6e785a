"""A bundle as one C header, for firmware that runs TensorFlow Lite Micro itself."""

import textwrap
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..firmware_py.frame import DIRECTIONS
from ..firmware_py.scoring.layout import FEATURE_COUNT, WINDOWS
from ..recordings import synth
from ..recordings.excursion import Excursion
from ..train.features.movement import measured
from . import tflm
from .bundle import Bundle

# The header of a bundle with no linear fit is as it was in version 1.
VERSION = 2

_INTRODUCTION = """\
/* Written by `reachbelt export`.{warning}
 *
 * For each reach: reset the interpreter, fill its input, invoke it, and read the reach as
 * reachbelt_scores[model][output + 128], in NRD x 100. Without the reset, the LSTM keeps its state.
{linear} * Operators: UNIDIRECTIONAL_SEQUENCE_LSTM, STRIDED_SLICE and FULLY_CONNECTED.
 *
 * Known answers, from synthetic reaches:
 * - Each row of reachbelt_known_inputs must give its reachbelt_known_outputs[model].
 * - Your feature code must turn reachbelt_known_frames, less reachbelt_known_levels, into the first
 *   of those rows. reachbelt_squash holds its constants.
 */
#ifndef REACHBELT_MODEL_H
#define REACHBELT_MODEL_H

#include <stdalign.h>
#include <stdint.h>
"""
_LINEAR = """\
 * This model starts from a linear fit, so that entry is a factor: the reach is the entry times the
 * fit's estimate, over 4096. examples/score_in_c.h works it out from reachbelt_linear_*, and
 * docs/bundle.md lists the inputs that follow each window's features. The known frames are a lone
 * reach in the first direction, on the left leg, with reachbelt_known_peaks and
 * reachbelt_known_score.
"""


def c_header(bundle: Bundle) -> str:
    scorer = bundle.scorer
    reaches = [
        synth.reach(synth.person(index), direction, "left")
        for index, direction in enumerate(DIRECTIONS)
    ]
    if scorer["linear"]:
        reaches[0] = replace(reaches[0], direction=scorer["directions"][0])
    inputs = bundle.estimator.inputs(reaches).reshape(len(reaches), -1)
    extremes = np.array([[-128], [127]], np.int8).repeat(inputs.shape[1], axis=1)
    inputs = np.vstack([inputs, extremes])
    names = [one["name"] for one in scorer["channels"]]
    sizes = {
        "FORMAT_VERSION": VERSION if scorer["linear"] else 1,
        "MODELS": len(bundle.models),
        "DIRECTIONS": len(scorer["directions"]),
        "CHANNELS": len(names),
        "WINDOWS": WINDOWS,
        "FEATURES": FEATURE_COUNT * len(names),
        "INPUTS": inputs.shape[1] // WINDOWS,
        "KNOWN_ANSWERS": len(inputs),
        "KNOWN_FRAMES": len(reaches[0].frames),
        "SYNTHETIC": int(bundle.synthetic),
    }
    models = [f"reachbelt_model_{index}" for index in range(len(bundle.models))]
    warning = " Trained on synthetic recordings: it scores nobody." * bundle.synthetic
    squash = bundle.estimator.squash
    parts = [
        _INTRODUCTION.format(warning=warning, linear=_LINEAR if scorer["linear"] else ""),
        "".join(f"#define REACHBELT_{name} {value}\n" for name, value in sizes.items()),
        _strings("reachbelt_directions", scorer["directions"]),
        _strings("reachbelt_channels", names),
        f"static const char reachbelt_normalise[] = {_string(scorer['normalise'])};\n",
        *(
            "alignas(16) " + _array("uint8_t", name, np.frombuffer(model, np.uint8))
            for name, model in zip(models, bundle.models, strict=True)
        ),
        f"static const uint8_t *const reachbelt_models[] = {{{', '.join(models)}}};\n",
        _array("uint32_t", "reachbelt_model_bytes", [len(model) for model in bundle.models]),
        _array("uint16_t", "reachbelt_scores", [model["scores"] for model in scorer["models"]]),
        _array("uint16_t", "reachbelt_interval", scorer["interval"]),
        _array("int32_t", "reachbelt_squash", squash.rows()),
        _array("int8_t", "reachbelt_known_inputs", inputs),
        _array(
            "int8_t",
            "reachbelt_known_outputs",
            [tflm.outputs(m, inputs)[:, 0] for m in bundle.models],
        ),
        _array("int16_t", "reachbelt_known_frames", reaches[0].frames),
        _array("int16_t", "reachbelt_known_levels", _levels(bundle, reaches[0])),
        *_linear(bundle, reaches[0], inputs[0]),
        "#endif\n",
    ]
    return "\n".join(parts)


def _linear(bundle: Bundle, reach: Excursion, inputs: NDArray[np.int8]) -> list[str]:
    if not (linear := bundle.scorer["linear"]):
        return []
    output = int(tflm.outputs(bundle.models[0], [inputs])[0, 0])
    entry = np.array([bundle.scorer["models"][0]["scores"][output + 128]])
    numbers = {
        "linear_pooling": linear["pooling"],
        "typical_leg_mm": bundle.scorer["leg_length_mm"],
        "known_leg_mm": bundle.estimator.preprocessing.legs([reach])[0],
        "known_score": bundle.estimator.int8_scores([reach], entry)[0],
    }
    return [
        _strings("reachbelt_linear_terms", linear["terms"]),
        *(
            _array("int32_t", f"reachbelt_linear_{name}", linear[name])
            for name in ("means", "centres", "slopes", "range")
        ),
        _array("int32_t", "reachbelt_known_peaks", measured([reach])[0].final.peaks),
        *(f"static const int32_t reachbelt_{name} = {value};\n" for name, value in numbers.items()),
    ]


def _levels(bundle: Bundle, reach: Excursion) -> list[int]:
    """What normalisation took from each channel, read from a sample that it did not clip."""
    preprocessing = bundle.estimator.preprocessing
    levels = []
    for name, series in zip(preprocessing.channels, preprocessing.series([reach])[0], strict=True):
        raw = preprocessing.signals([reach], name)[0]
        at = np.abs(series[-len(raw) :]).argmin()
        levels.append(int(raw[at] - series[-len(raw) :][at]))
    return levels


def _array(kind: str, name: str, values: ArrayLike) -> str:
    table = np.asarray(values)
    rows = [", ".join(map(str, row)) for row in np.atleast_2d(table)]
    text = rows[0] if table.ndim == 1 else ", ".join(f"{{{row}}}" for row in rows)
    shape = "".join(f"[{size}]" for size in table.shape)
    body = textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="    ")
    return f"static const {kind} {name}{shape} = {{\n{body}\n}};\n"


def _strings(name: str, texts: Iterable[str]) -> str:
    return f"static const char *const {name}[] = {{{', '.join(map(_string, texts))}}};\n"


def _string(text: str) -> str:
    """Labels come from a manifest, so all but the plainest characters are escaped."""
    plain = [
        chr(b) if b < 128 and (chr(b).isalnum() or chr(b) in " _-") else f"\\{b:03o}"
        for b in text.encode()
    ]
    return f'"{"".join(plain)}"'
