"""Belt logs of synthetic people's reaches, for the report tests. belt_logs.py stores noise."""

from array import array

from reachbelt.firmware_py.belt.protocol import STANCES
from reachbelt.firmware_py.frame import DIRECTIONS, MAX_SAMPLES
from reachbelt.firmware_py.store import Store
from reachbelt.recordings import synth


def store_test(
    folder,
    who=None,
    *,
    belt=b"belt",
    take=0,
    trials=3,
    stop=None,
    score=lambda reach, trial: round(reach.nrd * 100),
    flags=(),
    voids=(),
    finish=True,
    tapes_cm=(),
    measures=(),
    **header,
):
    """A test of a synthetic person, scored by `score`, or collected when that is None.

    Provisional scores lie one point above final ones, and two for the first reach. `flags` maps
    an index to its bits. Each index in `voids` is preceded by a void attempt with a huge score.
    """
    who = who or synth.person(0)
    defaults = {
        "athlete": 3,
        "name": "",
        "leg_length_mm": 1000,
        "model": "0123abcd" if score else None,
        "synthetic": False,
        "directions": DIRECTIONS,
        "asymmetry_margin": 200 if score else None,
    }
    folder.mkdir(parents=True, exist_ok=True)
    log = Store(belt, folder=str(folder / "tests")).begin(**defaults | header)
    plan = [
        (direction, stance, trial)
        for direction in DIRECTIONS
        for stance in STANCES
        for trial in range(1, trials + 1)
    ]
    finals = []
    for place, (direction, stance, trial) in enumerate(plan[:stop]):
        reach = synth.reach(who, direction, stance, trial + 10 * take)
        frames = (array("h", reach.frames[-MAX_SAMPLES:].ravel().tolist()), len(reach.frames))
        task = {"stance": stance, "direction": direction, "trial": trial}
        if place in voids:
            log.void(log.add_reach(*frames, **task, score=19000, low=18000, high=20000))
        if score is None:
            log.add_reach(*frames, **task)
            continue
        value, bits = score(reach, trial), dict(flags).get(place, 0)
        early = value + (100 if place else 200)
        index = log.add_reach(
            *frames, **task, score=early, low=early - 500, high=early + 500, flags=bits
        )
        finals.append((index, value, value - 500, value + 500, bits))
    for index, cm in dict(tapes_cm).items():
        log.add("tape", index=index, reach_mm=round(10 * cm))
    if finish:
        log.finish(finals, complete=stop is None, measures=measures)
    return log.name
