"""Ties each calibration in a roster to a model, so that it ends when that model is replaced.

A calibration belongs to the model that the roster names, or else to the first model that it was
flashed beside. firmware_py/belt/calibrations.py reads the file that this makes.
"""

from collections.abc import Sequence

from ..firmware_py.belt import roster
from ..firmware_py.belt.calibrations import HEADING
from ..recordings.roster import parse_roster


def athletes_on_board(content: bytes | None) -> list[roster.Athlete]:
    """The athletes of a board's roster. Nobody if it is bad, as the belt then uses none of it."""
    try:
        return parse_roster(content or b"", strict=False)
    except roster.RosterError:
        return []


def unknown_column(athletes: Sequence[roster.Athlete], directions: Sequence[str]) -> str | None:
    """The direction of a calibration that these directions would never use."""
    for athlete in athletes:
        used = {athlete.calibrated_column(label) for label in directions}
        if unused := sorted(athlete.calibration.keys() - used):
            return unused[0]
    return None


def tie(listing: bytes | None, athletes: Sequence[roster.Athlete], model: str | None) -> bytes:
    """The listing, with `model` for each calibration that has none yet. Empty if it lists none."""
    models = _models(listing)
    for athlete in athletes:
        if model and not athlete.calibration_model:
            for column in athlete.calibration:
                models.setdefault(athlete.calibration_key(column), model)
    lines = [f"{made_with} {key}" for key, made_with in models.items()]
    return "".join(f"{line}\n" for line in (HEADING, *lines)).encode() if lines else b""


def outdated(listing: bytes, athletes: Sequence[roster.Athlete], model: str) -> list[int]:
    """The numbers of the athletes with a calibration that was made with another model."""
    models = _models(listing)
    return [
        athlete.number
        for athlete in athletes
        if any(
            (athlete.calibration_model or models.get(athlete.calibration_key(column))) != model
            for column in athlete.calibration
        )
    ]


def _models(listing: bytes | None) -> dict[str, str]:
    """The model of each calibration, by its key."""
    lines = (listing or b"").decode(errors="replace").split("\n")[1:]
    return {key: model for model, _, key in (line.partition(" ") for line in lines if line)}
