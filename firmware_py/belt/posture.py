"""What gravity says about how the belt is worn.

It says which way is up, and nothing of which way is forward. Back to front shows only because a
lower back leans forward: a little when standing, and a lot in a backward reach.
"""

from ..frame import AXES, DIRECTIONS, MAX_SAMPLES
from ..interpreter.runtime import const
from . import signals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

BACKWARD = DIRECTIONS[1:]

_X = const(0)
_Y = const(1)
_Z = const(2)
# More than 60 degrees from upright, or 30 to one side, is no way to stand.
_UPRIGHT_MG = const(500)
_SIDEWAYS_MG = const(500)
# Six degrees backwards.
_LEAN_BACK_MG = const(-100)
# A mean needs no more than every fourth frame.
_STRIDE = const(4)


def _mean_mg(frames: "array", count: int, axis: int) -> int:
    places = range(axis, min(count, MAX_SAMPLES) * AXES, _STRIDE * AXES)
    return sum(frames[place] for place in places) // len(places)


def lean_mg(frames: "array", count: int) -> int:
    """Positive when leaning forward."""
    return _mean_mg(frames, count, _Z)


def standing_problem(frames: "array", count: int) -> int:
    """The problem that standing still reveals, or 0."""
    up_mg = _mean_mg(frames, count, _Y)
    if up_mg < -_UPRIGHT_MG:
        return signals.UPSIDE_DOWN
    if up_mg < _UPRIGHT_MG or abs(_mean_mg(frames, count, _X)) > _SIDEWAYS_MG:
        return signals.NOT_UPRIGHT
    return signals.BACK_TO_FRONT if lean_mg(frames, count) < _LEAN_BACK_MG else 0


def leant_back(frames: "array", count: int, direction: str, standing_lean_mg: int) -> bool:
    """Whether a reach behind the athlete seems to have tipped the pelvis the impossible way."""
    return direction in BACKWARD and lean_mg(frames, count) - standing_lean_mg < _LEAN_BACK_MG
