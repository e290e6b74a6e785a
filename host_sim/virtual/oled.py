"""A 128 x 64 SSD1306 module, after Solomon Systech's datasheet. It does not scroll."""

from .i2c import Device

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
        if control & 0x40:
            self._store(byte)
        else:
            self._command.append(byte)
            if len(self._command) > _ARGUMENTS.get(self._command[0], 0):
                self._obey(*self._command)
                self._command.clear()
        if control & 0x80:  # Co: another control byte comes next
            self._control = -1

    def _obey(self, command: int, first: int = 0, second: int = 0, *_: int) -> None:
        if command < 0x20 and self._mode == _PAGE:
            shift = 4 if command & 0x10 else 0
            self._home_column = (self._home_column & ~(15 << shift) | (command & 15) << shift) & 127
            self._column = self._home_column
        elif command == 0x20:
            self._mode = first & 3
        elif command == 0x21 and self._mode != _PAGE:
            self._columns = (first & 127, second & 127)
            self._column = first & 127
        elif command == 0x22 and self._mode != _PAGE:
            self._pages = (first & 7, second & 7)
            self._page = first & 7
        elif 0x40 <= command <= 0x7F:
            self._start_line = command & 63
        elif command == 0x8D:
            self._pump = bool(first & 0x04)
        elif command == 0xA8:
            self._rows = (first & 63) + 1
        elif 0xB0 <= command <= 0xB7 and self._mode == _PAGE:
            self._page = command & 7
        elif command in (0xC0, 0xC8):
            self._mirror_rows = command == 0xC8
        elif command == 0xD3:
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
