"""A `machine` module: the pins of a belt, with a button, an LED and a buzzer wired to them."""

from .i2c import VirtualI2C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# The store marks every test from a board with such an identity as simulated.
_IDENTITY = b"SIM"
# A Pico reads a third of its supply, against 3.3 V.
_FULL_SCALE_MV = 9900
_FRESH_BATTERY_MV, LOW_BATTERY_MV = 4300, 2900


class _Pin:
    IRQ_FALLING, IRQ_RISING = 4, 8

    def __init__(self, wiring: "Wiring", name: object, pull: int) -> None:
        self.name = name
        self._wiring = wiring
        self._pull = pull

    def value(self, level: "int | None" = None) -> int:
        wiring = self._wiring
        if level is not None and self.name == wiring.pins["led"]:
            wiring.on_output("led", bool(level) != wiring.led_active_low)
        if self.name in wiring.grounded or (wiring.pressed and self.name == wiring.pins["button"]):
            return 0
        # A module's own resistors overcome the chip's weak pull-down.
        return int(self._pull != _Pins.PULL_DOWN or bool(wiring.bus.devices))

    def irq(self, handler: "Callable[[_Pin], None] | None", trigger: int = 0) -> None:
        if self.name == self._wiring.pins["button"]:
            self._wiring.on_edge = (lambda: handler(self)) if handler else None


class _Pins:
    """Stands in for the class `machine.Pin`."""

    IN, OUT, PULL_UP, PULL_DOWN = 0, 1, 1, 2

    def __init__(self, wiring: "Wiring") -> None:
        self._wiring = wiring

    def __call__(
        self, name: object, mode: int = 0, pull: int = 0, value: "int | None" = None, **more: int
    ) -> _Pin:
        if name in self._wiring.lacking:
            raise ValueError("invalid pin")
        pin = _Pin(self._wiring, name, pull)
        pin.value(value)
        return pin


class _Pwm:
    def __init__(self, wiring: "Wiring", wired: bool) -> None:
        self._wiring = wiring
        self._wired = wired

    def freq(self, hz: int) -> None:
        pass

    def duty_u16(self, duty: int) -> None:
        if self._wired:
            self._wiring.on_output("buzzer", duty > 0)


class _Adc:
    def __init__(self, wiring: "Wiring") -> None:
        self._wiring = wiring

    def read_u16(self) -> int:
        return self._wiring.supply_mv * 65536 // _FULL_SCALE_MV


class Wiring:
    """Stands in for the module `machine`.

    `pins` says where the parts really are. `on_output` is told ("led" or "buzzer", is it on).

    The board has no pins that are in `lacking`, and those in `grounded` are shorted.
    """

    def __init__(
        self,
        pins: dict,
        led_active_low: bool,
        bus: VirtualI2C,
        on_output: "Callable[[str, bool], None]",
        serial: bytes,
    ) -> None:
        self.pins = pins
        self.led_active_low = led_active_low
        self.bus = bus
        self.on_output = on_output
        self.on_edge: "Callable[[], None] | None" = None
        self.pressed = False
        self.supply_mv = _FRESH_BATTERY_MV
        self.lacking: tuple = ()
        self.grounded: tuple = ()
        self.Pin = _Pins(self)
        self._serial = serial

    def press(self, pressed: bool) -> None:
        changed, self.pressed = pressed != self.pressed, pressed
        if changed and self.on_edge:
            self.on_edge()

    def PWM(self, pin: _Pin, **settings: int) -> _Pwm:
        return _Pwm(self, pin.name == self.pins["buzzer"])

    def ADC(self, pin: _Pin) -> _Adc:
        return _Adc(self)

    def I2C(self, *number: int, sda: _Pin, scl: _Pin, **settings: "Any") -> VirtualI2C:
        dead = sda.name == self.pins["scl"] or {sda.name, scl.name} & set(self.grounded)
        return VirtualI2C([]) if dead else self.bus

    SoftI2C = I2C

    def unique_id(self) -> bytes:
        return _IDENTITY + self._serial
