"""A belt on a desk, wired well or badly: the pins and parts of a served board."""

import sys
import time

from .clock import Clock
from .i2c import Device, VirtualI2C
from .oled import VirtualSsd1306
from .sensors import make_sensor
from .wearer import Wearer
from .wiring import LOW_BATTERY_MV, Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_PICO = {
    "pins": {"sda": 4, "scl": 5, "button": 15, "led": 25, "buzzer": 14},
    "led_active_low": False,
    "display": True,
    "display_address": 0x3C,
    "chip": "mpu6050",
    "clock_error": 0.01,
    "gains": (1,) * 6,
    "offsets": (0,) * 6,
    "axes": "x,y,z",
    "wearing": "",
    "miswired": (),
}
_SHAKE_MG = 80


class _DeskClock(Clock):
    """Until the firmware first sleeps, time is real, so that its kernels can be timed."""

    sleep = staticmethod(time.sleep)

    def ticks_us(self) -> int:
        return super().ticks_us() if self.now_us else time.ticks_us()  # type: ignore[return-value]


class Workbench:
    """A belt with nobody wearing it.

    `parts` says how it differs from a well-made Pico belt. Someone taps its button now and then.

    It stands upright. `noticed` holds the outputs that have been on.
    """

    def __init__(self, parts: dict) -> None:
        parts = dict(_PICO, **parts)
        self._faults = faults = parts["miswired"]
        self._wearer = Wearer("", parts["axes"])
        self._wearer.wearing = parts["wearing"]
        self.noticed: "set[str]" = set()
        self.clock = _DeskClock(lambda: None)
        self.clock.script = self._finger()
        sensor = make_sensor(parts, self.clock.now, self._motion)
        self.display = VirtualSsd1306(parts["display_address"] ^ ("display-address" in faults))
        devices: "list[Device]" = [] if "no-sensor" in faults else [sensor]
        if parts["display"] and "no-display" not in faults:
            devices.append(self.display)
        bus = VirtualI2C([] if "no-power" in faults else devices, self.clock.spend_us)
        pins = dict(parts["pins"])
        for name in ("button", "led", "buzzer"):
            if "no-" + name in faults:
                pins[name] = None
        if "swapped" in faults:
            pins["sda"], pins["scl"] = pins["scl"], pins["sda"]
        self.wiring = Wiring(pins, parts["led_active_low"], bus, self._on_output, b"\x00")
        shorts = {"sda-grounded": "sda", "scl-grounded": "scl", "stuck-button": "button"}
        self.wiring.grounded = tuple(pins[shorts[fault]] for fault in faults if fault in shorts)
        if "low-battery" in faults:
            self.wiring.supply_mv = LOW_BATTERY_MV

    def hold(self, gravity_mg: "tuple[int, int, int]") -> None:
        """Turn it so that it feels this, in the wearer's axes."""
        self._wearer.hold(list(gravity_mg) + [0, 0, 0])

    def _finger(self) -> "Iterator[int]":
        while True:
            yield 4000
            self.wiring.press(True)
            yield 200
            self.wiring.press(False)

    def _motion(self, time_us: int) -> "list[float]":
        felt = self._wearer.motion(time_us)
        if "loose-sensor" in self._faults:
            felt[0] += _SHAKE_MG if time_us // 100_000 % 2 else -_SHAKE_MG
        if "damaged-sensor" in self._faults:
            felt[2] = 2000
        return felt

    def _on_output(self, output: str, on: bool) -> None:
        if on:
            self.noticed.add(output)


def install(parts: dict) -> None:
    """Become this MicroPython's `machine` and `time`. The bench is then `machine.workbench`."""
    bench = Workbench(parts)
    bench.wiring.workbench = bench  # type: ignore[attr-defined]
    modules: dict = sys.modules
    modules["machine"], modules["time"] = bench.wiring, bench.clock
