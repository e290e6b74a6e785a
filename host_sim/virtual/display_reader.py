"""Reads the display as a tester would: from its pixels to words, and from words to a state."""

_WIDTH = 128
_CELL = 8
_ROWS = 8
_UNREADABLE = "\x7f"


def font() -> "dict[bytes, str]":
    """Each letter by its eight columns, light on dark and dark on light. MicroPython only."""
    import framebuf

    cell = bytearray(_CELL)
    canvas = framebuf.FrameBuffer(cell, _CELL, _CELL, framebuf.MONO_VLSB)
    letters = {}
    for code in range(32, 127):
        for ink in (0, 1):
            canvas.fill(1 - ink)
            canvas.text(chr(code), 0, 0, ink)
            letters[bytes(cell)] = chr(code)
    return letters


def _read_row(columns: bytes, letters: "dict[bytes, str]") -> str:
    cells = range(0, len(columns), _CELL)
    return "".join(letters.get(columns[at : at + _CELL], _UNREADABLE) for at in cells).rstrip()


def _halve(two_rows: bytes) -> bytes:
    columns = [two_rows[x] | two_rows[_WIDTH + x] << 8 for x in range(0, _WIDTH, 2)]
    return bytes(sum((column >> 2 * y & 1) << y for y in range(_CELL)) for column in columns)


def read(pixels: bytes, letters: "dict[bytes, str]") -> "list[str]":
    """The lines of text, a double-size one counting once."""
    lines, row = [], 0
    while row < _ROWS:
        text = _read_row(pixels[row * _WIDTH : (row + 1) * _WIDTH], letters)
        if _UNREADABLE in text and row + 1 < _ROWS:
            text = _read_row(_halve(pixels[row * _WIDTH : (row + 2) * _WIDTH]), letters)
            row += 1
        lines.append(text)
        row += 1
    return lines


def _direction(line: str, directions: "list[str]") -> int:
    shown = ["".join(c if c <= "~" else "?" for c in label[:16]).rstrip() for label in directions]
    return shown.index(line)


def state(lines: "list[str]", directions: "list[str]") -> "tuple | None":
    """What the belt waits for, as `pulse_reader.state` gives it. None while it is busy."""
    words = lines[0].split() if lines else []
    if not words:
        return None
    if "Reach now" in lines or "Keep still" in lines:
        return ("listening",)
    if words[0] in ("LEFT", "RIGHT") and "Tap when ready" in lines:
        direction = _direction(lines[1], directions)
        return "ready", words[0].lower(), direction, words[1] == "practice", int(words[2])
    if words[0] == "Tape":
        return "tape", 1 + _direction(lines[1], directions)
    if words[0] in ("Athlete", "Resume"):
        return words[0].lower(), int(lines[1])
    if words[0] == "Key":
        return "digit", int(lines[1].rstrip("_")[-1])
    if words[0] in ("Problem", "Results"):
        return words[0].lower(), int(words[1].split("/")[0])
    titles = {"Stand still": ("stand",), "All done": ("done",), "Which tapes?": ("which_tapes",)}
    return titles.get(lines[0])
