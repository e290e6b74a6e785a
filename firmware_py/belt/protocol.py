"""The order of a test, and how far it has got. All of it can be rebuilt from the log."""

from ..interpreter.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..store import Log

STANCES = ("left", "right")
TRIALS = const(3)


class Step:
    """One reach of set `number`. `direction` and `leg` are indices; `label` and `stance` names."""

    def __init__(self, protocol: "Protocol", number: int, trial: int = 0) -> None:
        self.set = number
        self.practice = number < protocol.sets
        self.direction = number % protocol.sets // len(STANCES)
        self.label: str = protocol.directions[self.direction]
        self.leg = number % len(STANCES)
        self.stance = STANCES[self.leg]
        self.trial = trial
        self.trials: int = protocol.practice if self.practice else TRIALS


def reaches(directions: int, practice: int) -> int:
    return directions * len(STANCES) * (practice + TRIALS)


class Protocol:
    """Says which reach comes next, and which of those made still stand.

    A set is one direction on one leg. All the practice sets come first, then the recorded ones.
    Each change is written to the log before it counts here.
    """

    def __init__(self, log: "Log") -> None:
        self.directions = log.header["directions"]
        self.practice = log.header.get("practice", 0)
        self.sets = len(self.directions) * len(STANCES)
        self._log = log
        self._first_open = 0
        # The set and the trial of each reach in the log. One that does not stand has trial 0.
        self._set_at, self._trial_at = bytearray(log.count), bytearray(log.count)
        for index in range(log.count):
            fields = log.reach(index)
            if fields and not fields["void"]:
                self._set_at[index], self._trial_at[index] = self._set_of(fields), fields["trial"]
        for fields in log.records("skip"):
            self._pass(self._set_of(fields))

    def next(self) -> "Step | None":
        for number in range(self._first_open, 2 * self.sets):
            done = [trial for at, trial in zip(self._set_at, self._trial_at) if at == number]
            for trial in range(1, 1 + (self.practice if number < self.sets else TRIALS)):
                if trial not in done:
                    return Step(self, number, trial)
        return None

    def kept(self, practice: bool) -> "list[tuple[int, int]]":
        """The log index and set of each reach that stands, with or without the practice."""
        first = 0 if practice else self.sets
        return [(i, at) for i, at in enumerate(self._set_at) if self._trial_at[i] and at >= first]

    def add(self, step: Step) -> None:
        """Count the reach that the log has just been given."""
        self._set_at.append(step.set)
        self._trial_at.append(step.trial)

    def can_void(self) -> bool:
        """Whether there is a reach to void. One from before a skip could not be repeated."""
        return self._last() >= 0 and self._set_at[self._last()] >= self._first_open

    def void_last(self, reason: str) -> None:
        self._log.void(self._last(), reason)
        self._trial_at[self._last()] = 0

    def void_since(self, index: int, reason: str) -> None:
        while self._last() >= index:
            self.void_last(reason)

    def skip(self, step: Step) -> None:
        """Leave out the rest of the practice, or the rest of a recorded set."""
        self._log.add("skip", practice=step.practice, direction=step.label, stance=step.stance)
        self._pass(step.set)

    def _last(self) -> int:
        """The index of the last reach that stands, or -1."""
        index = len(self._trial_at) - 1
        while index >= 0 and not self._trial_at[index]:
            index -= 1
        return index

    def _pass(self, number: int) -> None:
        self._first_open = max(self._first_open, self.sets, number + 1)

    def _set_of(self, fields: dict) -> int:
        number = self.directions.index(fields["direction"]) * len(STANCES)
        return number + STANCES.index(fields["stance"]) + (0 if fields["practice"] else self.sets)
