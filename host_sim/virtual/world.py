"""All that surrounds the firmware in a simulation, and the events that it reports to the host."""

import gc
import json
from binascii import hexlify, unhexlify

from . import display_reader, pulse_reader
from .clock import Clock
from .disk import Disk
from .i2c import Device, VirtualI2C
from .oled import VirtualSsd1306
from .sensors import make_sensor
from .wearer import Wearer
from .wiring import LOW_BATTERY_MV, Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Sets an event apart from whatever the firmware prints.
EVENT_MARK = "\x1e"
# Long enough to fill the largest FIFO.
_STALL_US = 12_000_000
_ENDS_THE_REACH = ("wire", "brown-out", "freeze", "power", "overflow", "touchdown")
# Too little for another reach, and enough for a test's results but not for its recordings.
_BLOCKS_LEFT = {"disk-full": 4, "disk-low": 40}


class World:
    """The parts of one belt, and its wearer.

    `plan` comes from host_sim/simulator/run.py. `on_sleep` runs whenever the firmware sleeps.
    """

    def __init__(self, plan: dict, on_sleep: "Callable[[], None]") -> None:
        self.clock = Clock(on_sleep)
        self.disk = Disk(plan, self.clock)
        self.wearer = Wearer(plan["frames"], plan["axes"])
        self.wearer.wearing = plan["wearing"]
        self.sensor = make_sensor(plan, self.clock.now, self.wearer.motion)
        self.display = VirtualSsd1306(plan["display_address"])
        devices: "list[Device]" = [self.sensor, self.display] if plan["display"] else [self.sensor]
        bus = VirtualI2C(devices, self.clock.spend_us)
        serial = unhexlify(plan["serial"])
        self.wiring = Wiring(plan["pins"], plan["led_active_low"], bus, self._on_output, serial)
        self.outputs = {"led": False, "buzzer": False}
        self._plan = plan
        self._pulses = pulse_reader.PulseReader()
        self._letters = display_reader.font()
        self._pulsed_output = "led" if plan["pins"]["led"] is not None else "buzzer"
        self._has_display = plan["display"]
        self._lines: "list[str]" = []
        self._pixels = b""
        self._display_writes = 0
        self._last_message = ""
        self._state: "tuple | None" = None
        self._state_ms = 0
        self._stall_us = 0
        self._stalled_until_ms = 0
        self._reach_aborted = False
        self.strike(plan["faults"].get("0", ""))

    def now_us(self) -> int:
        return self.clock.now_us

    def now_ms(self) -> int:
        return self.clock.now_us // 1000

    def tell(self, kind: str, **fields: object) -> None:
        fields.update(kind=kind, time_s=self.now_ms() / 1000)
        print(EVENT_MARK + json.dumps(fields))

    def tell_heap(self) -> None:
        if self._plan["weigh_heap"]:
            gc.collect()
            self.tell("heap", bytes=gc.mem_alloc())

    def tell_power(self) -> None:
        """Report what is drawing current."""
        sampling = self.sensor.period_us() > 0
        self.tell("power use", display=self.display.on, sensor=sampling, **self.outputs)

    def watch(self) -> None:
        """Take in the outputs, at a moment when the firmware is not halfway through drawing."""
        if self.display.writes != self._display_writes:
            self._display_writes = self.display.writes
            pixels = bytes(self.display.ram)
            if pixels != self._pixels:
                self._pixels, self._lines = pixels, display_reader.read(pixels, self._letters)
                self.tell("screen", lines=self._lines, pixels=hexlify(pixels).decode())
        message = self._pulses.message(self.now_ms())
        if message:
            self._state, self._state_ms = pulse_reader.state(message), self._pulses.started_ms
            if message != self._last_message:
                self.tell("pulses", output=self._pulsed_output, message=message)
            self._last_message = message
        if self._stall_us:
            stall_us, self._stall_us = self._stall_us, 0
            self.clock.spend_us(stall_us)

    def state(self, since_ms: int) -> "tuple | None":
        """What the belt waits for: as the display says now, or as pulsed since that moment."""
        if self._stalled_until_ms > self.now_ms():
            return None
        if self._has_display:
            return display_reader.state(self._lines, self._plan["directions"])
        return self._state if self._state_ms >= since_ms else None

    def reaching(self) -> bool:
        """Whether a reach marked with the button is still waiting for its second tap."""
        return "Reaching" in self._lines if self._has_display else not self._reach_aborted

    def press(self, pressed: bool) -> None:
        self.wiring.press(pressed)
        self._pulses.forget()
        self._reach_aborted = False

    def strike(self, fault: str) -> None:
        """Bring about one of the faults of host_sim/simulator/plan.py that needs no one's help."""
        self._reach_aborted = fault in _ENDS_THE_REACH
        if fault == "wire":
            self.sensor.unplug()
        elif fault == "brown-out":
            self.sensor.power_cycle()
        elif fault == "freeze":
            self.sensor.freeze()
        elif fault == "overflow":
            self._stall_us = _STALL_US
            self._stalled_until_ms = self.now_ms() + _STALL_US // 1000 + 500
        elif fault == "display":
            self.display.unplug()
            self._has_display = False
        elif fault in _BLOCKS_LEFT:
            self.disk.fill(_BLOCKS_LEFT[fault])
        elif fault == "low-battery":
            self.wiring.supply_mv = LOW_BATTERY_MV
        elif fault == "power":
            self.clock.powered = False
        elif fault == "stuck-button":
            self.wiring.press(True)

    def mend_sensor(self) -> None:
        self.sensor.plug()
        self.sensor.power_cycle()

    def power_cycle(self) -> None:
        self.sensor.power_cycle()
        self.display.power_cycle()
        for output in self.outputs:
            self._on_output(output, False)
        self._lines, self._pixels = [], b""
        self.wiring.on_edge = None
        self._pulses.forget()
        self.clock.powered = True

    def _on_output(self, output: str, on: bool) -> None:
        self.outputs[output] = on
        if output == self._pulsed_output:
            self._pulses.edge(on, self.now_ms())
