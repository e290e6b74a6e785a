"""Follows an LED or a buzzer as a tester would, knowing only what the field card says."""

_TICK_MS = 100
_SHORT_MS = 400
_GROUP_GAP_MS = 550
_NUMBER_GAP_MS = 1200
_MESSAGE_GAP_MS = 2000
# An LED that stays on this long shows a reach under way.
_STEADY_MS = 900

_HEADS = {
    ".-": "athlete",
    "..-": "resume",
    "...-": "digit",
    "--": "stand",
    "---": "done",
    "'": "listening",
    ".-.-": "tape",
    ".-..": "which_tapes",
    "..--": "results",
    "~": "problem",
}


class PulseReader:
    """Turns edges into messages such as "-.. 2" or "~ 12"."""

    def __init__(self) -> None:
        self.started_ms = 0
        self._heard = ""
        self._on = False
        self._edge_ms = 0

    def forget(self) -> None:
        self._heard = ""

    def edge(self, on: bool, now_ms: int) -> None:
        if on == self._on:
            return
        length_ms, self._edge_ms, self._on = now_ms - self._edge_ms, now_ms, on
        if on and not self._heard:
            self.started_ms = now_ms
        elif on and length_ms > _GROUP_GAP_MS:
            self._heard += " " if length_ms < _NUMBER_GAP_MS else " / "
        elif not on and length_ms > _STEADY_MS:
            self._heard = ""
        elif not on:
            self._heard += "'" if length_ms < _TICK_MS else "." if length_ms < _SHORT_MS else "-"

    def message(self, now_ms: int) -> str:
        """The message that has just ended, once; otherwise nothing."""
        if self._on or not self._heard or now_ms - self._edge_ms < _MESSAGE_GAP_MS:
            return ""
        head, *groups = self._heard.split()
        self._heard = ""
        # A flutter may have cut another message short.
        while groups and any(group.startswith("'''") for group in groups):
            head = groups.pop(0)
        digits = "".join(
            str(len(group)) if not group.strip(".") else "0" if group == "-" else group
            for group in groups
        )
        return ("%s %s" % ("~" if head.startswith("'''") else head, digits)).strip()


def state(message: str) -> "tuple | None":
    """What the belt waits for. None for news, such as a score, and for a garbled message."""
    head, _, numbers = message.partition(" ")
    first = numbers.split("/")[0]
    if head in ("--", "---", "'", ".-.."):
        return None if numbers else (_HEADS[head],)
    if not first.isdigit():
        return None
    if head in _HEADS:
        return _HEADS[head], int(first)
    if head.startswith("-") and "." in head:
        stance = "right" if head.startswith("--") else "left"
        return "ready", stance, head.count(".") - 1, head.endswith("-"), int(first)
    return None
