"""One test's log. A call that returns has put its record on the flash."""

from ..frame import AXES, MAX_SAMPLES
from .record import DiskFull, RecordFile, StoreError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable, Iterator, Sequence

# The frames of the longest reach, with its fields.
_LONGEST_BYTES = MAX_SAMPLES * AXES * 2 + 512
_LOST = -1


class Log:
    """Made by `Store.begin` and `Store.resume`. It holds offsets only; the rest stays on disk."""

    def __init__(self, file: RecordFile, name: str, fits: "Callable[[int], bool]") -> None:
        self.name = name
        self.header: dict = {}
        self.finished = False
        self._file = file
        self._fits = fits
        self._standing = _LOST
        self._offsets: list[int] = []
        self._voids: set[int] = set()
        for offset, fields in file.scan():
            self._note(offset, fields)
        self.number: int = self.header.get("number", 0)
        # Stamped on each reach. A flash can change it between a power cut and the resumption.
        self.model: str | None = self.header.get("model")

    @property
    def count(self) -> int:
        return len(self._offsets)

    @property
    def has_standing(self) -> bool:
        return self._standing != _LOST

    def has_room(self) -> bool:
        """Whether the longest reach would still fit."""
        return self._fits(_LONGEST_BYTES)

    def add_standing(self, frames: "array", count: int) -> None:
        """The athlete standing still. The last one stored is the one that counts."""
        self._add_frames({"kind": "standing"}, frames, count)

    def add_reach(
        self,
        frames: "array",
        count: int,
        *,
        stance: str,
        direction: str,
        trial: int,
        practice: bool = False,
        score: "int | None" = None,
        low: "int | None" = None,
        high: "int | None" = None,
        flags: int = 0,
        **fields: object,
    ) -> int:
        """`frames` holds the last min(count, 650) frames of the reach. Returns its index."""
        index = self.count
        fields.update(kind="reach", index=index, model=self.model)
        fields.update(stance=stance, direction=direction, trial=trial, practice=practice)
        fields.update(score=score, low=low, high=high, flags=flags)
        self._add_frames(fields, frames, count)
        return index

    def void(self, index: int, reason: str = "button") -> None:
        self.add("void", index=index, reason=reason)

    def finish(self, scores: "Sequence" = (), complete: bool = True, **fields: object) -> None:
        """Close the test with its final (index, score, low, high, flags) for each reach."""
        self.add("final", scores=scores, complete=complete, model=self.model, **fields)

    def add(self, kind: str, **fields: object) -> None:
        """A record of any kind, without frames. It may use the disk's reserve."""
        fields["kind"] = kind
        self._note(self._file.append(fields), fields)

    def reach(self, index: int) -> "dict | None":
        """The fields of a reach, with `void`; None if its record is damaged."""
        offset = self._offsets[index]
        fields = None if offset == _LOST else self._file.read(offset)
        if fields is not None:
            fields["void"] = fields["index"] in self._voids
        return fields

    def read_frames(self, index: int, buffer: "array") -> int:
        """Fill the buffer as it was given to `add_reach`, and return the reach's true length."""
        return self._read_frames(self._offsets[index], buffer)

    def read_standing(self, buffer: "array") -> int:
        return self._read_frames(self._standing, buffer)

    def records(self, kind: str) -> "Iterator[dict]":
        return (fields for _, fields in self._file.scan() if fields["kind"] == kind)

    def _add_frames(self, fields: dict, frames: "array", count: int) -> None:
        values = min(count, MAX_SAMPLES) * AXES
        if len(frames) < values:
            raise ValueError("fewer frames than count")
        if not self.has_room():
            raise DiskFull("disk full")
        fields["count"] = count
        self._note(self._file.append(fields, frames, values), fields)

    def _read_frames(self, offset: int, buffer: "array") -> int:
        fields = None if offset == _LOST else self._file.read(offset, buffer)
        if fields is None:
            raise StoreError("damaged record")
        return fields["count"]

    def _note(self, offset: int, fields: dict) -> None:
        kind = fields["kind"]
        if kind == "test":
            self.header = fields
        elif kind == "standing":
            self._standing = offset
        elif kind == "reach":
            self._reserve(fields["index"])
            self._offsets[fields["index"]] = offset
        elif kind == "void":
            # Even if the reach itself is damaged, its index must not pass to another.
            self._reserve(fields["index"])
            self._voids.add(fields["index"])
        elif kind in ("final", "newer"):
            self.finished = True

    def _reserve(self, index: int) -> None:
        while len(self._offsets) <= index:
            self._offsets.append(_LOST)
