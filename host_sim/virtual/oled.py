"""A 128 x 64 SSD1306 module, after Solomon Systech's datasheet. It does not scroll."""

from .i2c import Device

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SET_MODE, _SET_COLUMNS, _SET_PAGES, _SET_START_LINE, _SET_PUMP = 0x20, 0x21, 0x22, 0x40, 0x8D
_SET_ROWS, _SET_PAGE, _PLAIN_ROWS, _MIRROR_ROWS, _SET_OFFSET = 0xA8, 0xB0, 0xC0, 0xC8, 0xD3
# Bits of a control byte: whether data follow it, and whether another comes after one byte.
_DATA, _CONTINUES = 0x40, 0x80
# How many bytes follow each command that takes any.
_ARGUMENTS = {
    0x20: 1,
    0x21: 2,
    0x22: 2,
    0x23: 1,
    0x26: 6,
    0x27: 6,
    0x29: 5,
    0x2A: 5,
    0x81: 1,
    0x8D: 1,
    0xA3: 2,
    0xA8: 1,
    0xD3: 1,
    0xD5: 1,
    0xD6: 1,
    0xD9: 1,
    0xDA: 1,
    0xDB: 1,
}
_HORIZONTAL, _VERTICAL, _PAGE = 0, 1, 2
# Commands whose lowest bit is a switch.
_MIRROR_COLUMNS, _ALL_LIT, _INVERTED, _AWAKE = 0xA0, 0xA4, 0xA6, 0xAE


class VirtualSsd1306(Device):
    """The display's controller and its glass.

    `ram` is the display memory, `on` whether it is lit, `writes` the data bytes so far.
    """

    def __init__(self, address: int = 0x3C) -> None:
        super().__init__(address)
        self.writes = 0
        self.ram = bytearray(1024)
        self._glass = bytearray(1024)
        self.power_cycle()

    def power_cycle(self) -> None:
        self.ram[:] = self._glass[:] = b"\x5a\xc3" * 512  # a reset does not clear the memory
        self.on = False
        self._switches = {_MIRROR_COLUMNS: 0, _ALL_LIT: 0, _INVERTED: 0, _AWAKE: 0}
        self._pump = self._mirror_rows = False
        self._mode = _PAGE
        self._rows = 64
        self._start_line = self._offset = self._column = self._page = self._home_column = 0
        self._columns, self._pages = (0, 127), (0, 7)
        self._command: "list[int]" = []

    def pixel(self, x: int, y: int) -> bool:
        """Whether a viewer sees this dot lit. The usual module is upright with both mirrors on."""
        common = 63 - y
        line = ((self._rows - 1 - common if self._mirror_rows else common) + self._offset) & 63
        if not self.on or line >= self._rows:
            return False
        row = (line + self._start_line) & 63
        bit = self._glass[(row >> 3) * 128 + x] >> (row & 7) & 1
        return bool(self._switches[_ALL_LIT] or bit ^ self._switches[_INVERTED])

    def begin(self, read: bool) -> bool:
        self._control = -1
        return True

    def send(self) -> int:
        return 0x00 if self._switches[_AWAKE] else 0x40

    def receive(self, byte: int) -> None:
        control = self._control
        if control < 0:
            self._control = byte
            return
        if control & _DATA:
            self._store(byte)
        else:
            self._command.append(byte)
            if len(self._command) > _ARGUMENTS.get(self._command[0], 0):
                self._obey(*self._command)
                self._command.clear()
        if control & _CONTINUES:
            self._control = -1

    def receive_all(self, data: "Any") -> None:
        """One whole page of data, as a driver sends it, is stored at once."""
        is_page = len(data) == 1 + 128 and data[0] == _DATA and self._control < 0
        if is_page and self._mode == _PAGE and not self._column and self._switches[_MIRROR_COLUMNS]:
            start = self._page * 128
            self.ram[start : start + 128] = self._glass[start : start + 128] = data[1:]
            self._control, self._column = _DATA, self._home_column
            self.writes += 128
        else:
            super().receive_all(data)

    def _obey(self, command: int, first: int = 0, second: int = 0, *_: int) -> None:
        if command < _SET_MODE and self._mode == _PAGE:
            shift = 4 if command & 0x10 else 0
            self._home_column = (self._home_column & ~(15 << shift) | (command & 15) << shift) & 127
            self._column = self._home_column
        elif command == _SET_MODE:
            self._mode = first & 3
        elif command == _SET_COLUMNS and self._mode != _PAGE:
            self._columns = (first & 127, second & 127)
            self._column = first & 127
        elif command == _SET_PAGES and self._mode != _PAGE:
            self._pages = (first & 7, second & 7)
            self._page = first & 7
        elif _SET_START_LINE <= command < _SET_START_LINE + 64:
            self._start_line = command & 63
        elif command == _SET_PUMP:
            self._pump = bool(first & 0x04)
        elif command == _SET_ROWS:
            self._rows = (first & 63) + 1
        elif _SET_PAGE <= command < _SET_PAGE + 8 and self._mode == _PAGE:
            self._page = command & 7
        elif command in (_PLAIN_ROWS, _MIRROR_ROWS):
            self._mirror_rows = command == _MIRROR_ROWS
        elif command == _SET_OFFSET:
            self._offset = first & 63
        elif command & 0xFE in self._switches:
            self._switches[command & 0xFE] = command & 1
        self.on = self._pump and bool(self._switches[_AWAKE])

    def _store(self, byte: int) -> None:
        self.ram[self._page * 128 + self._column] = byte
        # Columns are mirrored as they are written; rows as they are shown.
        x = self._column if self._switches[_MIRROR_COLUMNS] else 127 - self._column
        self._glass[self._page * 128 + x] = byte
        self.writes += 1
        if self._mode == _PAGE:
            self._column = self._home_column if self._column == 127 else self._column + 1
            return
        column_ends = self._column == self._columns[1]
        page_ends = self._page == self._pages[1]
        if self._mode == _HORIZONTAL or page_ends:
            self._column = self._columns[0] if column_ends else (self._column + 1) & 127
        if self._mode == _VERTICAL or column_ends:
            self._page = self._pages[0] if page_ends else (self._page + 1) & 7
