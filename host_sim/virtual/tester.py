"""A scripted tester, who knows the field card and nothing of the firmware's insides.

Each generator yields the milliseconds that it waits. The script has no timetable: it looks at the
belt's outputs and answers with the button, so it follows the belt through faults and power cuts.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from .world import World

_PRESS_MS = {"hold": 1400, "long hold": 4300}
_AWAY_MS = 360_000
# In each round of so many reaches, the athlete steps off after two: with a pause, and without.
_ROUND, _STEPS_OFF, _STEPS_OFF_AT_ONCE = 7, 2, 5
_GLANCE_MS = 200
_REACT_MS = 600
_REST_MS = 2000
_PATIENCE_MS = 90_000
# The tester gives up after so many prompts without progress: at a reach or a problem, or at any.
_MOST_TRIES, _MOST_PROMPTS = 20, 100

_SENSOR_PROBLEMS = (11, 12)
_STUCK_BUTTON = 14
_NEEDS_A_COMPUTER = (15, 17, 21, 22, 24)
_WEARING_PROBLEMS = (31, 32, 33)
_LEANT_BACK = 35
_BAD_TAPE = 51
_FLAGS = range(41, 48)


class Tester:
    """Takes each athlete through a test.

    `outcome` ends as "finished", or as what stopped the tester.
    """

    def __init__(self, world: "World", plan: dict) -> None:
        self.outcome = ""
        # The take that was played last, by its number in the plan.
        self.take = -1
        # The direction and take of each recorded reach that stands, by its index in the log.
        self.notes: "dict[int, tuple[str, int]]" = {}
        self._world = world
        self._plan = plan
        self._person = 0
        self._tested = False
        self._set: "tuple | None" = None
        self._played: "dict[tuple, int]" = {}
        self._reaches = 0
        self._tries = 0
        self._to_key = ""
        self._taped = False
        # How many tapes the belt has asked for in each direction.
        self._asked: "dict[str, int]" = {}
        self._on_the_mat = False
        self._page = 0
        self._bad_reach = False

    def script(self) -> "Iterator[int]":
        self._world.wearer.stand(self._plan["people"][0]["rest"])
        while not self.outcome:
            state = yield from self._look()
            self._tries += 1
            if state is None:
                self.outcome = "the belt stopped answering"
            elif self._tries > _MOST_PROMPTS:
                self.outcome = "the belt kept asking for the same thing"
            else:
                yield from getattr(self, "_on_" + state[0])(*state[1:])

    def _look(self) -> "Generator[int, None, tuple | None]":
        since_ms = self._world.now_ms()
        while self._world.now_ms() - since_ms < _PATIENCE_MS:
            yield _GLANCE_MS
            state = self._world.state(since_ms)
            if state:
                return state
        return None

    def _press(self, gesture: str, react_ms: int = _REACT_MS) -> "Iterator[int]":
        self._world.tell("press", gesture=gesture)
        self._world.press(True)
        yield _PRESS_MS.get(gesture, self._plan["tap_ms"])
        self._world.press(False)
        yield react_ms

    def _number(self) -> int:
        return self._plan["people"][self._person]["number"]

    def _move(self, name: str) -> int:
        """Have the athlete start one of moves.py's, and return for how many milliseconds."""
        take = self._plan["people"][self._person]["moves"].get(name)
        if not take:
            return 0
        self._world.tell("move", name=name)
        return self._world.wearer.reach(take, self._world.now_us())

    def _tap_during(self, name: str) -> "Iterator[int]":
        """A tester in a hurry taps before the athlete has quite stopped."""
        length_ms = self._move(name)
        yield length_ms * 3 // 4
        yield from self._press("tap")
        yield length_ms and length_ms // 4 + _REACT_MS

    def _on_athlete(self, offered: int) -> "Iterator[int]":
        if self._tested:
            self._tested, self._played, self._tries = False, {}, 0
            self._taped, self.notes, self._asked, self._on_the_mat = False, {}, {}, False
            # The heap is shared with the firmware, so the last reach's frames are let go first.
            self._world.wearer.stand(self._plan["people"][0]["rest"])
            self._world.tell_heap()
            self._person += 1
            if self._person == len(self._plan["people"]):
                self.outcome = "finished"
                return
            self._world.wearer.stand(self._plan["people"][self._person]["rest"])
        self._to_key = "%03d" % self._number()
        if offered == self._number():
            yield from self._press("hold")
        else:
            # The number may not be on the roster, so a few taps are all that is tried.
            near = 0 < self._number() - offered < 4 and self._tries < 6
            yield from self._press("tap" if near else "long hold")

    def _on_digit(self, digit: int) -> "Iterator[int]":
        right = digit == int(self._to_key[0])
        self._to_key = self._to_key[right:]
        yield from self._press("hold" if right else "tap")

    def _on_resume(self, number: int) -> "Iterator[int]":
        yield from self._press("tap" if number == self._number() else "hold")

    def _on_stand(self) -> "Iterator[int]":
        arriving, self._set, self._on_the_mat = not self._on_the_mat, None, True
        yield from self._tap_during("walk up" if arriving else "")

    def _on_ready(self, stance: str, direction: int, practice: bool, trial: int) -> "Iterator[int]":
        move = "change legs" if self._set and self._set[0] != stance else ""
        if self._set != (stance, direction, practice):
            self._set, self._tries = (stance, direction, practice), 0
        key = "%s %d" % (stance, direction)
        takes = self._plan["people"][self._person]["takes"]
        if key not in takes or (practice and not self._plan["practice"]):
            yield from self._press("long hold")
        elif self._plan["automatic"]:
            yield from self._tap_during(move)
        else:
            yield self._move(move)
            yield from self._press("tap", 100)
            yield from self._reach(stance, direction, practice, True)

    def _on_listening(self) -> "Iterator[int]":
        if self._set is None:
            yield _REACT_MS
        elif self._tries > _MOST_TRIES:
            self.outcome = "the belt found no reach in the movement"
        else:
            yield from self._reach(self._set[0], self._set[1], self._set[2], False)

    def _reach(self, stance: str, direction: int, practice: bool, mark: bool) -> "Iterator[int]":
        world, plan = self._world, self._plan
        self._reaches += 1
        fault = plan["faults"].get(str(self._reaches), "")
        self._bad_reach = fault in ("jolt", "wrong-direction")
        takes = plan["people"][self._person]["takes"]
        key = "%s %d" % (stance, direction)
        if fault == "wrong-direction":
            key = next(other for other in takes if not other.endswith(" %d" % direction))
        # Practice draws from the far end, which leaves the first takes for the recorded reaches.
        turn = self._played.get((key, practice), 0)
        self._played[key, practice] = turn + 1
        self.take = takes[key][(-1 - turn if practice else turn) % len(takes[key])]
        length_ms = world.wearer.reach(plan["takes"][self.take], world.now_us(), fault == "jolt")
        world.tell("reach", number=self._reaches, fault=fault)
        yield length_ms // 2
        if fault == "switch-off":
            self.outcome = "switched off"
            return
        if fault == "touchdown":
            yield from self._press("hold")
        world.strike(fault)
        yield length_ms - length_ms // 2
        if mark and world.reaching():
            yield from self._press("tap")
        if self._reaches % _ROUND == _STEPS_OFF_AT_ONCE:
            yield from self._step_off()
        yield plan["rest_ms"]
        if self._reaches % _ROUND == _STEPS_OFF:
            yield _REST_MS
            yield from self._step_off()
        if fault == "idle":
            yield _AWAY_MS
            world.tell_power()
            yield from self._press("tap", _REST_MS)
            world.tell_power()
        if fault == "void":
            yield from self._look()
            yield from self._press("hold")

    def _step_off(self) -> "Iterator[int]":
        length_ms = self._move("step off")
        yield length_ms and length_ms + _REST_MS

    def _on_done(self) -> "Iterator[int]":
        self._tested, self._set, self._tries = True, None, 0
        key_in, self._taped = self._plan["tapes"] and not self._taped, True
        yield from self._press("long hold" if key_in else "tap")

    def _on_which_tapes(self) -> "Iterator[int]":
        yield from self._press("tap" if self._plan["tapes"] == "every" else "hold")

    def _on_tape(self, direction: int) -> "Iterator[int]":
        label = self._plan["directions"][direction - 1]
        takes = [take for _, (noted, take) in sorted(self.notes.items()) if noted == label]
        turn = self._asked.get(label, 0)
        self._asked[label] = turn + 1
        noted = takes if self._plan["tapes"] == "every" else takes[:1]
        reach_cm = self._plan["reaches_cm"][noted[turn]] if turn < len(noted) else 0
        self._to_key, self._tries = "%03d" % round(reach_cm), 0
        yield from self._press("tap" if reach_cm else "hold")

    def _on_results(self, page: int) -> "Iterator[int]":
        seen_all = page <= self._page
        self._page = 0 if seen_all else page
        yield from self._press("hold" if seen_all else "tap")

    def _on_problem(self, code: int) -> "Iterator[int]":
        world = self._world
        world.tell("problem", code=code)
        if code in _NEEDS_A_COMPUTER or self._tries > _MOST_TRIES:
            self.outcome = "problem %d" % code
            return
        if code == _STUCK_BUTTON:
            world.press(False)
            yield _REACT_MS
            return
        if code == _BAD_TAPE:
            self._to_key = "000"
        if code in _SENSOR_PROBLEMS:
            world.mend_sensor()
        worn_wrongly = bool(world.wearer.wearing)
        if code in _WEARING_PROBLEMS or code == _LEANT_BACK:
            world.wearer.wearing = ""
        if code in _WEARING_PROBLEMS:
            hold = not worn_wrongly
        else:
            hold = (code == _LEANT_BACK and worn_wrongly) or (code in _FLAGS and self._bad_reach)
        yield from self._press("hold" if hold else "tap")
