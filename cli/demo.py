"""`reachbelt demo`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .build import print_bundle
from .check import print_check
from .output import JsonFlag, err, out, print_json, print_notes, progress_bar


def command(
    folder: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Where everything is written.")
    ] = Path("reachbelt-demo"),
    subjects: Annotated[
        int, typer.Option(min=5, help="Synthetic people. A fifth are kept for the check.")
    ] = 125,
    epochs: Annotated[int | None, typer.Option(hidden=True)] = None,
    as_json: JsonFlag = False,
) -> None:
    """Make a synthetic cohort, build and check a model, then simulate a test and report it."""
    from .. import api
    from ..host_sim.parity.check import Limits, check
    from ..host_sim.targets.choose import best_target
    from ..recordings.synth.folder import write_cohort

    def heading(text: str) -> None:
        (err if as_json else out).print(f"\n{text}", style="bold")

    heading(f"1. reachbelt synth: {subjects} synthetic people, with cheap sensors")
    with progress_bar() as progress:
        write_cohort(folder / "cohort", subjects, sensor_errors=True, progress=progress)
    dataset = api.load_dataset(folder / "cohort")
    unseen = sorted({excursion.subject for excursion in dataset.excursions})[-(subjects // 5) :]

    heading(f"2. reachbelt build: train and quantise, leaving {len(unseen)} of them out")
    with progress_bar() as progress:
        out_folder = folder / "bundle"
        bundle = api.build(dataset, out_folder, leave_out=unseen, epochs=epochs, progress=progress)
    if not as_json:
        print_bundle(bundle)

    heading("3. reachbelt check: the belt's code beside Keras and TFLM, on those left out")
    target = best_target()
    with progress_bar() as progress:
        result = check(bundle, dataset, target, Limits(), unseen=True, progress=progress)
    if not as_json:
        print_check(result)

    heading("4. reachbelt sim and report: a whole test on a simulated belt")
    field: dict[str, Any] = {"passed": True, "report": None}
    if target:
        field = _field_test(bundle.folder, folder / "field", as_json)
    else:
        print_notes(["Skipped: the simulator needs MicroPython's Unix port, which is missing."])
    passed = result.passed and field["passed"]
    if as_json:
        paths = {"dataset": str(folder / "cohort"), "bundle": str(bundle.folder)}
        print_json({**paths, "check": result.summary(), **field, "passed": passed})
    raise typer.Exit(0 if passed else 1)


def _field_test(bundle: Path, folder: Path, as_json: bool) -> dict[str, Any]:
    from ..host_sim.simulator.run import simulate
    from ..report.belt_reports import write_reports
    from .sim_view import print_results

    with progress_bar() as progress:
        progress("Simulating the test", 0, 0)
        test = simulate(bundle, folder)
        reports = write_reports(folder, progress=progress)
    if not as_json:
        out.print("The belt's display, at the end of the test:")
        print_results(test.result_pages())
        out.print(f"\nOpen {reports.pages[-1]} in a browser.", style="bold")
    return {"passed": test.passed, "report": str(reports.pages[-1])}
