"""`reachbelt inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..common.errors import InputError
from ..recordings.options import DEFAULTS, ReadOptions
from .output import JsonFlag, out, print_json, print_notes, progress_bar
from .read_options import reads_recordings


@reads_recordings
def command(
    file: Annotated[
        Path, typer.Argument(help="A recording (a file, zip or folder), or a dataset.")
    ],
    plot: Annotated[
        Path | None,
        typer.Option(metavar="IMAGE", help="Draw the recording into this .png, .svg or .pdf."),
    ] = None,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Show what the reader understands of a recording or a dataset."""
    from ..recordings.inspection import dataset_facts, inspect_recording
    from ..recordings.manifest.dataset import is_dataset, load_dataset

    if is_dataset(file):
        if plot:
            raise InputError(f"{file}: is a dataset; --plot draws one recording")
        with progress_bar() as progress:
            facts = dataset_facts(load_dataset(file, options, progress=progress))
        lines = _dataset_lines(facts)
    else:
        inspection = inspect_recording(file, options)
        facts, lines = inspection.facts, _recording_lines(inspection.facts)
        if plot:
            from ..report.recording_plot import write_plot

            write_plot(inspection.recording, plot)
            lines.append(("plot", str(plot)))
    if as_json:
        print_json(facts)
    else:
        for label, text in lines:
            out.print(f"{label:14}{text}")
    print_notes(facts["notes"])


def _recording_lines(facts: dict[str, Any]) -> list[tuple[str, str]]:
    lines = [("format", facts["format"] or "not a known one")]
    if facts["sensor"]:
        others = ", ".join(facts["other_sensors"])
        lines.append(("sensor", facts["sensor"] + (f" (also {others})" if others else "")))
    for label, key, figure, what in (
        ("accelerometer", "accel", "accel_mean_ms2", "mean, m/s2"),
        ("gyroscope", "gyro", "gyro_rms_dps", "rms, deg/s"),
    ):
        if not (stream := facts[key]):
            lines.append((label, "none"))
            continue
        rate = f" at {stream['rate_hz']:.2f} Hz" if stream["rate_hz"] else ", no clock"
        clock = f", by {stream['clock']!r}" if stream["clock"] else ""
        values = "  ".join(f"{a} {v:.2f}" for a, v in zip("xyz", facts[figure], strict=True))
        lines.append((label, f"{stream['source']}, in {stream['unit']}"))
        lines.append(("", f"{stream['samples']} samples{rate}{clock}"))
        lines.append(("", f"{what}: {values}"))
    if facts["duration_s"]:
        lines.append(("duration", f"{facts['duration_s']:.2f} s"))
    lines.append(("up", facts["up_axis"]))
    return lines + [("to score it", need) for need in facts["needs"] or ["ready"]]


def _dataset_lines(facts: dict[str, Any]) -> list[tuple[str, str]]:
    counts = ", ".join(f"{name or 'none'} {n}" for name, n in facts["directions"].items())
    targets = ", NRD {:g} to {:g}".format(*facts["nrd_range"]) if facts["nrd_range"] else ""
    return [
        ("manifest", facts["manifest"] + (" (synthetic)" if facts["synthetic"] else "")),
        ("excursions", f"{facts['excursions']} by {facts['subjects']} subjects"),
        ("directions", counts),
        ("with a target", f"{facts['with_target']}{targets}"),
        ("with a gyro", str(facts["with_gyro"])),
        ("samples", "{} to {}".format(*facts["samples_range"])),
    ]
