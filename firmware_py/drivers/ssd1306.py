"""A 128 x 64 SSD1306 display on I2C, sent a page at a time so that the sensor need not wait."""

from ..interpreter.runtime import const
from .slices import SLICE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_WIDTH = const(128)
_PAGES = const(8)

_SET_UP = (
    b"\x00"  # commands follow
    b"\xd5\x80"  # the default clock
    b"\xa8\x3f"  # 64 rows
    b"\xd3\x00\x40"  # no vertical offset
    b"\x20\x02"  # page addressing
    b"\xa1\xc8"  # upright with the module's pins at the top
    b"\xda\x12"  # rows wired alternately, as on 128 x 64 panels
    b"\x81\xcf"  # bright, for daylight
    b"\xd9\xf1"  # precharge for the internal supply
    b"\xa4\xa6"  # show the memory, not inverted
    b"\x8d\x14"  # charge pump on
    b"\xaf"  # display on
)
_SLEEP = b"\x00\xae\x8d\x10"  # display off, charge pump off

_AFTER_CONTROL_BYTE = SLICE[1:]


class Ssd1306:
    """Draw into `buffer`, which is laid out as framebuf.MONO_VLSB, then send it."""

    def __init__(self, i2c: "Any", address: int = 0x3C) -> None:
        self.i2c = i2c
        self.address = address
        self.buffer = bytearray(_WIDTH * _PAGES)
        view = memoryview(self.buffer)
        self._pages = [view[page * _WIDTH : (page + 1) * _WIDTH] for page in range(_PAGES)]
        self._select = bytearray(b"\x00\xb0\x00\x10")  # a page, then column 0
        # One buffer for a whole transfer: writevto and writeto_mem allocate on the rp2 port.
        self._line = bytearray(b"\x40" + bytes(_WIDTH))
        self._ready = False

    def send_page(self, page: int) -> bool:
        """Send eight rows. False if the display did not answer; it never raises."""
        self._select[1] = 0xB0 | page
        self._line[_AFTER_CONTROL_BYTE] = self._pages[page]
        # A display that lost power for a moment stays dark and cannot say so.
        if page == 0 or not self._ready:
            self._ready = self._send(_SET_UP)
        self._ready = self._ready and self._send(self._select) and self._send(self._line)
        return self._ready

    def sleep(self) -> None:
        """Go dark until the next page is sent."""
        self._send(_SLEEP)
        self._ready = False

    def _send(self, data: "bytes | bytearray") -> bool:
        try:
            return self.i2c.writeto(self.address, data) == len(data)
        except OSError:
            return False

    def show(self) -> bool:
        """Send every page, which takes 26 ms at 400 kHz."""
        page = 0
        while page < _PAGES and self.send_page(page):
            page += 1
        return page == _PAGES
