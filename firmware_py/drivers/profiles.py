"""The boards that the belt knows, and their pins by GPIO number."""

PIN_NAMES = ("sda", "scl", "button", "led", "buzzer", "power", "display_sda", "display_scl")


class Profile:
    """`machine` is part of the board's `sys.implementation._machine`."""

    def __init__(
        self,
        machine: str,
        port: str,
        pins: "tuple[int | None, ...]",
        usable: "tuple[tuple[int, int], ...]",
        led_active_low: bool = False,
    ) -> None:
        self.machine = machine
        self.port = port
        self.pins = dict(zip(PIN_NAMES, pins))
        # Runs of pins, first and last, that can drive an output and have a pull-up.
        self.usable = usable
        self.led_active_low = led_active_low


PROFILES = {
    "pico": Profile("Raspberry Pi Pico", "rp2", (4, 5, 15, 25, 14, None, None, None), ((0, 29),)),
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
        "with ESP32",
        "esp32",
        (21, 22, 27, 2, 25, None, None, None),
        ((0, 0), (2, 2), (4, 5), (12, 19), (21, 23), (25, 27), (32, 33)),
    ),
}


def guess(machine: str) -> "str | None":
    """The profile for a board's description of itself."""
    for name, profile in PROFILES.items():
        # The ESP32-S3, -C3 and their kin have other pins.
        if machine.endswith(profile.machine) if name == "esp32" else profile.machine in machine:
            return name
    return None
