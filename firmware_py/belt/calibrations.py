"""Which model each of the roster's calibrations was made with. It is worth nothing to another.

`flash` keeps the file. After a line with its version, each line is like
"339c15ae17759b49 3 582 610 anterior": a model's checksum, and then an athlete's `calibration_key`.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .roster import Athlete

PATH = "calibrations.txt"
HEADING = "reachbelt calibrations 1"


def usable(athlete: "Athlete", directions: "list[str]", model: str, path: str = PATH) -> dict:
    """(scored, taped) for each direction whose calibration is not known to be another model's."""
    pairs = {}
    for label in directions:
        column = athlete.calibrated_column(label)
        if column:
            made_with = athlete.calibration_model or _model_of(
                athlete.calibration_key(column), path
            )
            if made_with in ("", model):
                pairs[label] = athlete.calibration[column]
    return pairs


def _model_of(key: str, path: str) -> str:
    try:
        with open(path, "rb") as file:
            for line in file:
                model, _, rest = line.strip().partition(b" ")
                if rest == key.encode():
                    return model.decode()
    except OSError:
        pass
    return ""
