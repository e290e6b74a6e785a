"""What the tests that run a simulated belt share."""

from reachbelt.firmware_py.belt import signals
from reachbelt.firmware_py.belt.protocol import STANCES
from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.host_sim.simulator.plan import Scenario
from reachbelt.host_sim.simulator.run import simulate

ORDER = [(s, d, trial) for d in DIRECTIONS for s in STANCES for trial in (1, 2, 3)]


def places(reaches):
    return [(reach.stance, reach.direction, reach.trial) for reach in reaches]


def problems(result):
    """The codes of a run's problems, less the flags that a model may raise on a good reach."""
    codes = [event["code"] for event in result.of("problem")]
    return [code for code in codes if not signals.TOO_LONG <= code <= signals.WRONG_DIRECTION]


def collect(folder, moves=False, **settings):
    return simulate(None, folder, Scenario(practice=False, moves=moves, **settings), collect=True)
