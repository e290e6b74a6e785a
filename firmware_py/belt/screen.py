"""Eight lines of sixteen characters on the 128 x 64 display."""

import framebuf

from ..interpreter.runtime import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..drivers.ssd1306 import Ssd1306

_COLUMNS = const(16)
_ROWS = const(8)
_CELL = const(8)
_WIDTH = const(_COLUMNS * _CELL)


def _printable(text: str) -> str:
    """The text with "?" for each letter beyond ASCII, which the font would draw as blots."""
    if len(text.encode()) == len(text):
        return text
    return "".join(letter if letter <= "~" else "?" for letter in text)


class Screen:
    """Draws lines of text. The first is a title and the last is `footer`, both dark on light."""

    def __init__(self, display: "Ssd1306") -> None:
        self.footer = ""
        self._display = display
        self._canvas = framebuf.FrameBuffer(
            display.buffer, _WIDTH, _ROWS * _CELL, framebuf.MONO_VLSB
        )
        self._small = bytearray(_WIDTH // 2)
        self._small_canvas = framebuf.FrameBuffer(
            self._small, _WIDTH // 2, _CELL, framebuf.MONO_VLSB
        )

    def draw(self, lines: "list[str]", big: int = -1) -> bool:
        """Draw the lines, with number `big` at twice the size. False if the display is gone."""
        self._canvas.fill(0)
        row = 0
        for number, line in enumerate(lines):
            text = _printable(line[:_COLUMNS])
            if number == big:
                self._enlarge(text, row)
                row += 1
            elif number:
                self._canvas.text(text, 0, row * _CELL, 1)
            else:
                self._bar(text, row)
            row += 1
        if self.footer:
            self._bar(self.footer, _ROWS - 1)
        return self._display.show()

    def hint(self, text: str) -> None:
        """Replace the last row until the next `draw`."""
        self._bar(text, _ROWS - 1)
        self._display.send_page(_ROWS - 1)

    def _bar(self, text: str, row: int) -> None:
        self._canvas.fill_rect(0, row * _CELL, _WIDTH, _CELL, 1)
        self._canvas.text(text, 0, row * _CELL, 0)

    def _enlarge(self, text: str, row: int) -> None:
        self._small_canvas.fill(0)
        self._small_canvas.text(text, 0, 0, 1)
        pixels = self._display.buffer
        at = row * _WIDTH
        for column in self._small:
            # A byte is a column of eight pixels: spread its bits apart, then double each.
            column = (column | column << 4) & 0x0F0F
            column = (column | column << 2) & 0x3333
            column = ((column | column << 1) & 0x5555) * 3
            pixels[at] = pixels[at + 1] = column & 0xFF
            pixels[at + _WIDTH] = pixels[at + _WIDTH + 1] = column >> 8
            at += 2
