"""What would keep a newly flashed belt from working in the field, said while it is on the desk."""

from collections.abc import Mapping, Sequence

from ..firmware_py.belt import protocol
from ..firmware_py.drivers import config, profiles
from ..firmware_py.store import room
from ..toolchain.layout import CALIBRATIONS, CONFIG, HOME, ROSTER
from . import calibrations
from .board import Board
from .release import Release

FAT = (
    "the board's disk is FAT, which a power cut can ruin with every test on it: pull after each "
    "session, and eject its USB drive before using the belt (see docs/flashing.md)"
)


def advise(
    board: Board, release: Release, files: Mapping[str, bytes]
) -> tuple[int | None, list[str]]:
    """How many more tests fit, if that can be told, and the notes. `files` are its settings."""
    facts = board.call("describe")
    notes = [FAT] if board.call("is_fat", HOME) else []
    notes += _on_calibrations(release, files)
    settings = files.get(CONFIG)
    likely = profiles.guess(facts["machine"])
    if settings is None:
        chosen = config.default(facts["machine"])
        if likely is None:
            notes.append("this board has no profile, so it gets a Pico's pins; see --board")
    else:
        try:
            chosen = config.parse(settings.decode(), facts["machine"])
        except ValueError as error:
            fault = f"the belt will not start with the {CONFIG} that is on it: {error}"
            return None, [*notes, f"{fault}; flash again with --config"]
        if likely not in (None, chosen.profile):
            notes.append(
                f"{CONFIG} gives the pins of {chosen.profile}, and this board looks like "
                f"{likely}; if it is, flash again with --board {likely}"
            )

    reaches = stored_reaches(chosen, release.directions)
    space = reaches, facts["free_bytes"], facts["disk_bytes"]
    if (kept := room.for_test(*space)) != room.WHOLE:
        outcome = "keep results only" if kept == room.RESULTS_ONLY else "refuse to start one"
        notes.append(
            f"the {facts['free_bytes'] // 1024} KB left will not hold a test of {reaches} reaches, "
            f"so the belt will {outcome}: run `reachbelt pull --erase`, "
            "or see Room in docs/flashing.md"
        )
    return room.whole_tests(*space), notes


def stored_reaches(chosen: config.Config, model_directions: Sequence[str] = ()) -> int:
    """How many reaches of one test keep their frames."""
    practice = chosen.practice if chosen.practice_frames else 0
    return protocol.reaches(len(model_directions or chosen.directions), practice)


def _on_calibrations(release: Release, files: Mapping[str, bytes]) -> list[str]:
    if not release.model:
        return []
    athletes = calibrations.athletes_on_board(files.get(ROSTER))
    notes = [f"the board's {ROSTER}: {a.bad_calibration}" for a in athletes if a.bad_calibration]
    if numbers := calibrations.outdated(files.get(CALIBRATIONS, b""), athletes, release.model):
        notes.append(
            f"the calibration of athletes {', '.join(map(str, numbers))} was made with another "
            "model, and the belt will not use it; tape a reach again with this one"
        )
    return notes
