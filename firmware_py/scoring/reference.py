"""The level that normalisation subtracts from each channel, as one wearing goes on."""

NORMALISATIONS = ("subject", "direction", "example", "standing", "none")
AUTO = "auto"


def normalisation(channel: str, asked: str) -> str:
    """The one to use. AUTO is "none" for what is measured from standing: its size is the point."""
    from .layout import CHANNELS, DROP, HEIGHT  # Here, so that a belt can unload the names.

    if asked != AUTO:
        return asked
    return "none" if DROP <= CHANNELS.index(channel) < HEIGHT else "subject"


def _sum(values: list[int]) -> int:
    # sum() would allocate an iterator.
    total = 0
    for value in values:
        total += value
    return total


def _mean(total: int, count: int) -> int:
    return (total + (count >> 1)) // count


class Reference:
    """Running means of one channel, by direction. The host's trainer uses this class too.

    `typical` holds the training people's mean for each direction, then their overall mean.
    Direction -1, the unknown one, therefore indexes the last entry of every list.
    """

    def __init__(self, normalise: str, typical: list[int]) -> None:
        self._normalise = normalise
        self._typical = typical
        self._totals = [0] * len(typical)
        self._samples = [0] * len(typical)
        self._reaches = [0] * len(typical)
        self._standing: int | None = None
        self.guessed = False

    def begin(self) -> None:
        for i in range(len(self._typical)):
            self._totals[i] = self._samples[i] = self._reaches[i] = 0
        self._standing = None

    def stand(self, total: int, count: int) -> None:
        self._standing = _mean(total, count)

    def observe(self, total: int, count: int, direction: int) -> None:
        self._totals[direction] += total
        self._samples[direction] += count
        self._reaches[direction] += 1

    def level(self, total: int, count: int, direction: int) -> int:
        """The level for an excursion with this sum.

        One reach's own mean would erase its size. Until there are two, the training people's
        mean stands in, and `guessed` says so.
        """
        self.guessed = False
        if self._normalise == "none":
            return 0
        if self._normalise == "example":
            return _mean(total, count)
        if self._normalise == "standing" and self._standing is not None:
            return self._standing
        if self._normalise == "subject" and _sum(self._reaches) > 1:
            return _mean(_sum(self._totals) - self._bias(), _sum(self._samples))
        if self._normalise == "direction" and self._reaches[direction] > 1:
            return _mean(self._totals[direction], self._samples[direction])
        self.guessed = True
        return self._typical[direction if self._normalise == "direction" else -1]

    def _bias(self) -> int:
        """How far the directions seen so far pull the sum from that of a whole test."""
        bias = 0
        whole = True
        for i in range(len(self._typical) - 1):
            bias += self._samples[i] * (self._typical[i] - self._typical[-1])
            whole = whole and self._reaches[i] > 0
        return 0 if whole else bias
