"""Prints the reader's CPU time and peak memory, for docs/results.md.

    python benchmarks/reading.py [datasets] [recordings] [refusals]

Each figure is one `reachbelt inspect`, in a process of its own, on synthetic files that take up
to 1.5 GB of the temporary folder.
"""

import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path

from reachbelt.recordings.formats import limits
from reachbelt.recordings.synth.excursions import cohort
from reachbelt.recordings.write import COLUMNS, recording_csv, write_manifest

HEADER = ",".join(COLUMNS) + "\n"
REACHES = cohort(10).excursions
COMMAND = [sys.executable, "-c", "from reachbelt.cli.main import main; main()", "inspect"]

Case = tuple[str, Callable[[Path], Path], int]


def dataset(folder: Path, count: int) -> Path:
    """One file a reach, all in one folder. Each has its own first sample, so none is a copy."""
    texts = [recording_csv(reach.frames).split("\n", 2)[2] for reach in REACHES]
    rows = []
    for index in range(count):
        turn, which = divmod(index, len(REACHES))
        (folder / f"{index}.csv").write_text(f"{HEADER}0,0,9.8,0,0,0,{turn / 8}\n{texts[which]}")
        rows.append({**REACHES[which].columns, "file": f"{index}.csv", "subject": index // 18})
    write_manifest(folder / "manifest.csv", rows)
    return folder


def recording(folder: Path, hours: int, rate_hz: float) -> Path:
    """Stamps are rounded to the millisecond, so the clock has to be fitted."""
    values = [line.partition(",")[2] for line in recording_csv(REACHES[0].frames).splitlines()[1:]]
    with (folder / "long.csv").open("w") as file:
        file.write(HEADER)
        file.writelines(
            f"{row / rate_hz:.3f},{values[row % len(values)]}\n"
            for row in range(round(hours * 3600 * rate_hz))
        )
    return folder / "long.csv"


def large_file(folder: Path) -> Path:
    (folder / "large.csv").write_text(HEADER)
    os.truncate(folder / "large.csv", limits.FILE_BYTES + 1)
    return folder / "large.csv"


def many_rows(folder: Path) -> Path:
    with (folder / "rows.csv").open("w") as file:
        file.write(HEADER)
        file.writelines("0,0,9.8,0,0,0,0\n" * 10_000 for _ in range(limits.ROWS // 10_000 + 1))
    return folder / "rows.csv"


def large_zip(folder: Path) -> Path:
    with (
        zipfile.ZipFile(
            folder / "large.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as archive,
        archive.open("Accelerometer.csv", "w", force_zip64=True) as member,
    ):
        for _ in range(limits.ZIP_UNPACKED_BYTES // limits.MB + 1):
            member.write(b"0" * limits.MB)
    return folder / "large.zip"


def cases(groups: list[str]) -> Iterator[Case]:
    if "datasets" in groups:
        for count in (730, 7300):
            yield f"{count:,} excursions", lambda folder, n=count: dataset(folder, n), 0
    if "recordings" in groups:
        for size in ((1, 102.4), (8, 102.4), (8, 512)):
            yield "{} h at {} Hz".format(*size), lambda folder, s=size: recording(folder, *s), 0
    if "refusals" in groups:
        yield "refusing a large file", large_file, 2
        yield "refusing too many rows", many_rows, 2
        yield "refusing a large zip", large_zip, 2


def main() -> None:
    for name, write, code in cases(sys.argv[1:] or ["datasets", "recordings", "refusals"]):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
            process = subprocess.Popen([*COMMAND, write(Path(folder))], stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
            log.seek(0)
            said = log.read()
        if os.waitstatus_to_exitcode(status) != code or ("limit" in said) != bool(code):
            sys.exit(f"{name}: {said}")
        peak_mb = usage.ru_maxrss / (limits.MB if sys.platform == "darwin" else 1024)
        print(
            f"{name:26}{usage.ru_utime + usage.ru_stime:7.1f} s of CPU {peak_mb:7.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    main()
