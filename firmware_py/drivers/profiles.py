"""The boards that the belt knows, and their pins by GPIO number."""

PIN_NAMES = ("sda", "scl", "button", "led", "buzzer", "power", "display_sda", "display_scl")


# The LED of a Pico W hangs on its radio chip, and has this name instead of a number.
RADIO_LED = "LED"


class Profile:
    """One kind of board.

    `machine` is part of its `sys.implementation._machine`, without hyphens; "." is the end.
    `battery` is the analogue pin that reads a third of the supply, if there is one.
    """

    def __init__(
        self,
        machine: str,
        port: str,
        pins: "tuple[int | str | None, ...]",
        usable: "tuple[tuple[int, int], ...]",
        led_active_low: bool = False,
        battery: "int | None" = None,
    ) -> None:
        self.machine = machine
        self.port = port
        self.pins = dict(zip(PIN_NAMES, pins))
        # Runs of pins, first and last, that can drive an output and have a pull-up.
        self.usable = usable
        self.led_active_low = led_active_low
        self.battery = battery


def _pico(name: str, wireless: bool) -> Profile:
    pins = (4, 5, 15, RADIO_LED if wireless else 25, 14, None, None, None)
    machine = "Raspberry Pi %s with" % name
    if wireless:
        # The radio has pins 23 to 25, and clocks its bus on the one that reads the supply.
        return Profile(machine, "rp2", pins, ((0, 22), (26, 28)))
    return Profile(machine, "rp2", pins, ((0, 29),), battery=29)


PROFILES = {
    "pico": _pico("Pico", False),
    "pico-w": _pico("Pico W", True),
    "pico2": _pico("Pico2", False),
    "pico2-w": _pico("Pico 2 W", True),
    "nano-rp2040": Profile(
        "Arduino Nano RP2040 Connect",
        "rp2",
        (12, 13, 25, 6, 15, None, None, None),
        ((0, 1), (4, 7), (12, 13), (15, 21), (25, 29)),
    ),
    # MicroPython powers this board's sensor from P1.08 at boot, with high drive. Opening that pin
    # with machine.Pin would drop it to standard drive, so it is left alone.
    "xiao-nrf52840": Profile(
        "XIAO nRF52840",
        "nrf",
        (7, 27, 3, 26, 29, None, 4, 5),
        ((2, 7), (26, 30), (43, 47)),
        led_active_low=True,
    ),
    "esp32": Profile(
        "with ESP32.",
        "esp32",
        (21, 22, 27, 2, 25, None, None, None),
        ((0, 0), (2, 2), (4, 5), (12, 19), (21, 23), (25, 27), (32, 33)),
    ),
    # Pins 19 and 20 are its USB port, and 26 to 37 may be its memory's.
    "esp32-s3": Profile(
        "with ESP32S3.", "esp32", (8, 9, 4, 6, 5, None, None, None), ((0, 18), (21, 21), (38, 48))
    ),
}


def guess(machine: str) -> "str | None":
    """The profile for a board's description of itself."""
    for name, profile in PROFILES.items():
        if profile.machine in machine.replace("-", "") + ".":
            return name
    return None
