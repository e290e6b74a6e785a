"""A picture of a recording as the reader understood it."""

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from ..common.errors import InputError
from ..common.files import write_file
from ..recordings.formats.streams import Stream
from ..recordings.grid import Floats
from ..recordings.signals.aligned import gaps
from ..recordings.signals.recording import Recording
from .page import COLOURS, MUTED, RULE, plot, save

FORMATS = ("png", "svg", "pdf")
BINS = 2000


def write_plot(recording: Recording, path: Path) -> None:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path}: name the plot with .png, .svg or .pdf")
    accel = recording.accel
    panels = [(accel, "acceleration, m/s²"), (recording.gyro, "angular rate, °/s")]
    shown = [(stream, label) for stream, label in panels if stream]
    with plot(height_in=0.6 + 2.2 * len(shown), width_in=9) as first:
        figure = first.get_figure(root=True)
        assert figure is not None
        first.remove()
        rows = figure.subplots(len(shown), sharex=True, squeeze=False)[:, 0]
        for axes, (stream, label) in zip(rows, shown, strict=True):
            _draw(axes, stream, accel.times[0])
            axes.set_ylabel(label)
        title = Path(recording.name).name + (f", {recording.sensor}" if recording.sensor else "")
        rows[0].set_title(title)
        rows[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0)
        rows[-1].set_xlabel("seconds from the first sample" if accel.rate_hz else "sample")
        save(rows[0], image := io.BytesIO(), kind, dpi=130)
    write_file(path, image.getvalue())


def _draw(axes: Axes, stream: Stream, zero_s: float) -> None:
    times, values = _envelope(stream.times - zero_s, stream.values)
    for column, name in enumerate("xyz"):
        axes.plot(times, values[:, column], color=COLOURS[column], linewidth=0.9, label=name)
    found = gaps(stream, zero_s)
    if len(found):
        longest = found[np.argsort(found[:, 0] - found[:, 1])[:BINS]]
        spans = [(start, end - start) for start, end in longest]
        axes.broken_barh(
            spans,
            (0, 1),
            transform=axes.get_xaxis_transform(),
            facecolor=RULE,
            edgecolor=MUTED,
            linewidth=0.3,
            label="gap",
        )
    axes.margins(x=0)


def _envelope(times: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A long recording as the least and greatest value of each stretch, so no peak is lost."""
    if len(times) <= 4 * BINS:
        return times, values
    starts = np.linspace(0, len(times), BINS, endpoint=False).astype(int)
    extremes = np.stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)])
    return times[starts].repeat(2), extremes.transpose(1, 0, 2).reshape(-1, 3)
