"""`reachbelt sim`."""

import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..common.errors import InputError
from ..common.files import write_file
from ..recordings.options import DEFAULTS, ReadOptions
from .output import JsonFlag, err, out, print_json, print_notes
from .read_options import reads_recordings

if TYPE_CHECKING:
    from ..host_sim.simulator.plan import Scenario
    from ..host_sim.simulator.run import Simulation

_PEOPLE, _BELT = "The athletes", "The belt"


def _option(name: str, text: str, panel: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, rich_help_panel=panel, metavar=metavar)


@reads_recordings
def command(
    bundle: Annotated[
        Path | None,
        typer.Argument(help="A folder that `build` wrote. Without it, the belt runs as it is."),
    ] = None,
    folder: Annotated[
        Path | None, typer.Option("--out", help="Holds the belt and its tests. It can be reused.")
    ] = None,
    collect: Annotated[
        bool, typer.Option("--collect", help="No bundle: the belt records and does not score.")
    ] = False,
    serve: Annotated[
        bool, typer.Option("--serve", help="Offer the belt to `flash`, `pull` and `doctor`.")
    ] = False,
    fill: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Type the true reaches into a score sheet or a pulled manifest."
        ),
    ] = None,
    speed: Annotated[
        float, typer.Option(min=0, help="Times real time, on a terminal; 0 does not wait.")
    ] = 20,
    athletes: Annotated[str, _option("--athletes", "Such as 3, or 1-8,12.", _PEOPLE)] = "1",
    seed: Annotated[int, _option("--seed", "Which synthetic cohort.", _PEOPLE)] = 100,
    fatigued: Annotated[bool, _option("--fatigued", "Test them tired.", _PEOPLE)] = False,
    play: Annotated[
        Path | None, _option("--play", "A recording or a dataset to play instead.", _PEOPLE)
    ] = None,
    skip_practice: Annotated[
        bool, _option("--skip-practice", "The tester skips the practice.", _PEOPLE)
    ] = False,
    calibrate: Annotated[
        bool, _option("--calibrate", "The tester keys in a tape for each direction.", _PEOPLE)
    ] = False,
    tapes: Annotated[
        bool, _option("--tapes", "The tester keys in the tape of every reach.", _PEOPLE)
    ] = False,
    worn: Annotated[
        str, _option("--worn", "Put on upside-down or back-to-front at first.", _PEOPLE)
    ] = "",
    config: Annotated[Path | None, _option("--config", "A config.json.", _BELT)] = None,
    roster: Annotated[Path | None, _option("--roster", "A roster.csv.", _BELT)] = None,
    chip: Annotated[
        str,
        _option("--chip", "mpu6050, mpu6500, lsm6dsox, lsm6ds3, lsm6ds3-plain or unknown.", _BELT),
    ] = "mpu6050",
    clock_error: Annotated[
        float, _option("--clock-error", "How fast the chip's clock runs.", _BELT, "PERCENT")
    ] = 1.0,
    sensor_errors: Annotated[
        bool, _option("--sensor-errors", "Gains and offsets anywhere within the datasheet.", _BELT)
    ] = False,
    gyro_offset: Annotated[
        float | None, _option("--gyro-offset", "On every axis. A chip may have 20.", _BELT, "DPS")
    ] = None,
    miswire: Annotated[
        list[str] | None,
        _option("--miswire", "With --serve: a fault for `doctor`, such as swapped.", _BELT, "NAME"),
    ] = None,
    outputs: Annotated[
        str, _option("--outputs", "Which are fitted.", _BELT)
    ] = "display,led,buzzer",
    faults: Annotated[
        list[str] | None,
        _option(
            "--fault",
            "Such as power@5, in the fifth reach. Also switch-off, wire, brown-out, freeze, "
            "overflow, disk-full, display, low-battery, idle, jolt, wrong-direction, touchdown "
            "and void. Repeatable.",
            _BELT,
            "NAME@REACH",
        ),
    ] = None,
    options: ReadOptions = DEFAULTS,
    as_json: JsonFlag = False,
) -> None:
    """Run whole tests on a simulated belt: its own main.py, with virtual parts and athletes."""
    from ..host_sim.simulator.plan import Scenario, parse_athletes, parse_faults
    from ..host_sim.simulator.run import simulate
    from .sim_view import view

    if fill and (bundle or collect or serve):
        raise InputError("--fill runs no belt; give it only the --out of an earlier run")
    if miswire and not serve:
        raise InputError("--miswire is for a served belt; add --serve, or use --fault")
    scenario = Scenario(
        athletes=parse_athletes(athletes),
        seed=seed,
        fatigued=fatigued,
        play=play,
        read_options=options,
        practice=not skip_practice,
        calibrate=calibrate,
        config=config,
        roster=roster,
        chip=chip,
        clock_error_percent=clock_error,
        outputs=[name.strip() for name in outputs.split(",")],
        wearing=worn,
        faults=parse_faults(faults or []),
        tapes=tapes,
        sensor_errors=sensor_errors,
        gyro_offset_dps=gyro_offset,
        miswired=miswire or (),
    )
    if serve and not (bundle or collect):
        return _serve(folder, scenario, {} if as_json else None)
    if folder is None:
        raise InputError("--out is missing; name a folder for the belt and its tests")
    if fill:
        return _fill(folder, fill, as_json)
    with nullcontext(lambda event: None) if as_json else view(speed) as watch:
        result = simulate(bundle, folder, scenario, collect=collect, watch=watch)
    print_notes(result.notes)
    if not as_json:
        _print_summary(result)
    if serve:
        _serve(folder, scenario, result.describe() if as_json else None)
    elif as_json:
        print_json(result.describe())
    raise typer.Exit(0 if result.passed else 1)


def _print_summary(result: "Simulation") -> None:
    from .sim_view import print_results

    print_results(result.result_pages())
    for log in result.logs:
        state = "finished" if log.finished else "unfinished; the next run resumes it"
        out.print(f"{log.path}: {log.subject}, {len(log.recorded)} reaches, {state}")
    facts = result.describe()
    out.print(f"True reaches: {facts['tape']}. All that the belt said: {facts['transcript']}.")
    if not result.passed:
        err.print(f"The tester stopped: {result.outcome}.", style="red")


def _fill(folder: Path, path: Path, as_json: bool) -> None:
    from ..host_sim.simulator.tape import fill, latest_tapes
    from ..report.filled_sheet import fill_score_sheet, is_score_sheet

    if is_score_sheet(path):
        filled, blank = fill_score_sheet(path, latest_tapes(folder))
    else:
        filled, blank = fill(folder, path)
    if as_json:
        print_json({"filled": filled, "blank": blank})
    else:
        out.print(f"Filled in {filled} reaches; {blank} are still blank.")


def _serve(folder: Path | None, scenario: "Scenario", facts: dict[str, Any] | None) -> None:
    """`facts` go into the JSON object; None prints for people. No folder is a blank board."""
    from ..host_sim.simulator import disk as sim_disk
    from ..host_sim.simulator.plan import parts
    from ..host_sim.targets.serve import ServedBoard

    with tempfile.TemporaryDirectory(prefix="reachbelt-") as blank:
        disk = (folder or Path(blank)) / sim_disk.BELT
        sim_disk.check_is_belt(disk)
        notes: list[str] = []
        given = sim_disk.settings_files(scenario.config, scenario.roster, notes)
        hardware = parts(scenario, sim_disk.config_in_use(sim_disk.read_disk(disk) | given))
        print_notes(notes)
        for name, content in given.items():
            write_file(disk / name, content)
        with ServedBoard(disk, parts=hardware) as board:
            if facts is None:
                out.print(f"The belt is on {board.port} until Ctrl-C. In another terminal, try:")
                out.print(f"  reachbelt doctor --port {board.port}")
                out.print(f"  reachbelt flash --collect --port {board.port}")
                out.print(f"  reachbelt pull --out pulled --port {board.port}")
            else:
                print_json({**facts, "port": board.port})
            sys.stdout.flush()
            board.wait()
