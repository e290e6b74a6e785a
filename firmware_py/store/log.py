"""One test's log. A call that returns has put its record on the flash.

A results-only test keeps what it needs just until its end in a scratch file beside the log: the
standing, the practice, and the frames of the recorded reaches, which give the final scores.
"""

from ..interpreter.runtime import const
from .record import DiskFull, RecordFile, StoreError, values_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterator, Sequence

# The longest reach, if its frames are noisy.
_LONGEST_BYTES = const(5000)


class Log:
    """Writes and reads one test, and holds only where its records lie. `Store` opens it."""

    def __init__(self, file: RecordFile, scratch: RecordFile, name: str) -> None:
        self.name = name
        self.header: dict = {}
        self.finished = False
        self._file = file
        self._scratch = scratch
        # A place is a file and an offset. A reach's place is None if its record is damaged.
        self._standing: "tuple[RecordFile, int] | None" = None
        self._reaches: "list[tuple[RecordFile, int] | None]" = []
        self._frames: "dict[int, tuple[RecordFile, int]]" = {}
        self._voids: set[int] = set()
        for source in (scratch, file) if scratch.exists() else (file,):
            for offset, fields, has_frames in source.scan():
                self._note((source, offset), fields, has_frames)
        self.results_only: bool = self.header.get("results_only", False)
        # Stamped on each reach. A flash can change it between a power cut and the resumption.
        self.model: str | None = self.header.get("model")

    @property
    def count(self) -> int:
        return len(self._reaches)

    @property
    def has_standing(self) -> bool:
        return self._standing is not None

    def has_frames(self, index: int) -> bool:
        return index in self._frames

    def has_room(self) -> bool:
        """Whether the longest reach would still fit."""
        return self._file.fits(_LONGEST_BYTES)

    def add_standing(self, frames: "array", count: int) -> None:
        """The athlete standing still. The last one stored is the one that counts."""
        fields = {"kind": "standing", "count": count}
        self._check(fields, frames)
        self._append(self._scratch if self.results_only else self._file, fields, frames)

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
        """Store a reach and return its index. `frames` holds its last min(count, 650) frames."""
        index = self.count
        fields.update(kind="reach", index=index, count=count)
        fields.update(stance=stance, direction=direction, trial=trial, practice=practice)
        fields.update(score=score, low=low, high=high, flags=flags)
        if self.model != self.header.get("model"):
            fields["model"] = self.model
        self._check(fields, frames)
        if not self.results_only:
            wanted = not practice or self.header.get("practice_frames")
            self._append(self._file, fields, frames if wanted else None)
        elif practice:
            self._append(self._scratch, fields)
        else:
            # The frames go first, so that a reach in the log always has them.
            self._append(self._scratch, {"kind": "frames", "index": index, "count": count}, frames)
            self._append(self._file, fields)
        return index

    def void(self, index: int, reason: str = "button") -> None:
        self.add("void", index=index, reason=reason)

    def finish(self, scores: "Sequence" = (), complete: bool = True, **fields: object) -> None:
        """Close the test with its final (index, score, low, high, flags) for each reach."""
        self.add("final", scores=scores, complete=complete, model=self.model, **fields)
        self._scratch.remove()

    def add(self, kind: str, **fields: object) -> None:
        """A record of any kind, without frames. It may use the disk's reserve."""
        fields["kind"] = kind
        self._append(self._file, fields)

    def reach(self, index: int) -> "dict | None":
        """The fields of a reach, with `void`; None if its record is damaged."""
        place = self._reaches[index]
        fields = place[0].read(place[1]) if place else None
        if fields is not None:
            fields["void"] = fields["index"] in self._voids
        return fields

    def read_frames(self, index: int, buffer: "array") -> int:
        """Fill the buffer as it was given to `add_reach`, and return the reach's true length."""
        return _read_frames(self._frames.get(index), buffer)

    def read_standing(self, buffer: "array") -> int:
        return _read_frames(self._standing, buffer)

    def records(self, kind: str) -> "Iterator[dict]":
        return (fields for _, fields, _ in self._file.scan() if fields["kind"] == kind)

    def tapes(self) -> "dict[int, int]":
        """The millimetres keyed in, by the reach's index. 0 is a tape that was withdrawn."""
        return {fields["index"]: fields["reach_mm"] for fields in self.records("tape")}

    def _check(self, fields: dict, frames: "array") -> None:
        if len(frames) < values_in(fields):
            raise ValueError("fewer frames than count")
        if not self.has_room():
            raise DiskFull("disk full")

    def _append(self, file: RecordFile, fields: dict, frames: "array | None" = None) -> None:
        self._note((file, file.append(fields, frames)), fields, frames is not None)

    def _note(self, place: "tuple[RecordFile, int]", fields: dict, has_frames: bool) -> None:
        kind = fields["kind"]
        if has_frames and kind in ("reach", "frames"):
            self._frames[fields["index"]] = place
        if kind == "test":
            self.header = fields
        elif kind == "standing":
            self._standing = place
        elif kind == "reach":
            self._reserve(fields["index"])
            self._reaches[fields["index"]] = place
        elif kind == "void":
            # Even if the reach itself is damaged, its index must not pass to another.
            self._reserve(fields["index"])
            self._voids.add(fields["index"])
        elif kind in ("final", "newer"):
            self.finished = True

    def _reserve(self, index: int) -> None:
        while len(self._reaches) <= index:
            self._reaches.append(None)


def _read_frames(place: "tuple[RecordFile, int] | None", buffer: "array") -> int:
    fields = place[0].read(place[1], buffer) if place else None
    if fields is None:
        raise StoreError("damaged record")
    return fields["count"]
