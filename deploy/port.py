"""Which serial port the belt is on."""

from serial.tools import list_ports

from ..common.errors import InputError

# USB vendors of the supported boards: Raspberry Pi, Arduino, Seeed, MicroPython's own, Espressif,
# and the Silicon Labs, WCH and FTDI bridges that ESP32 boards carry.
_BOARD_VENDORS = (0x2E8A, 0x2341, 0x2886, 0xF055, 0x303A, 0x10C4, 0x1A86, 0x0403)


def find_port() -> str:
    """The one port that looks like a board. Nothing is opened, since a guess could be a printer."""
    usb = sorted((p for p in list_ports.comports() if p.vid is not None), key=lambda p: p.device)
    likely = [port for port in usb if port.vid in _BOARD_VENDORS]
    if len(likely) == 1:
        return str(likely[0].device)
    if not usb:
        raise InputError(
            "no board found on USB; a new board needs MicroPython first (for a Pico, hold BOOTSEL "
            "while plugging it in, and copy its .uf2 from micropython.org/download to the drive "
            "that appears); otherwise use a data cable, or try `reachbelt sim --serve`"
        )
    cause = "several boards found" if likely else "no USB serial port looks like a board"
    listed = ", ".join(f"{port.device} ({port.description})" for port in likely or usb)
    raise InputError(f"{cause}: {listed}; choose one with --port")
