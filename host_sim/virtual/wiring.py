"""A `machine` module: the pins of a belt, with a button, an LED and a buzzer wired to them."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .i2c import VirtualI2C

# The store marks every test from a board with such an identity as simulated.
_IDENTITY = b"SIM"


class _Pin:
    def __init__(self, wiring: "Wiring", name: object) -> None:
        self._wiring = wiring
        self._name = name

    def value(self, level: "int | None" = None) -> int:
        wiring = self._wiring
        if level is not None and self._name == wiring.pins["led"]:
            wiring.on_output("led", bool(level) != wiring.led_active_low)
        # Every input is pulled up, and only the button pulls one down.
        return 0 if wiring.pressed and self._name == wiring.pins["button"] else 1


class _Pins:
    """Stands in for the class `machine.Pin`."""

    IN, OUT, PULL_UP = 0, 1, 1

    def __init__(self, wiring: "Wiring") -> None:
        self._wiring = wiring

    def __call__(self, name: object, *modes: int, value: "int | None" = None, **more: int) -> _Pin:
        pin = _Pin(self._wiring, name)
        pin.value(value)
        return pin


class _Pwm:
    def __init__(self, wiring: "Wiring") -> None:
        self._wiring = wiring

    def freq(self, hz: int) -> None:
        pass

    def duty_u16(self, duty: int) -> None:
        self._wiring.on_output("buzzer", duty > 0)


class Wiring:
    """`on_output` is told ("led" or "buzzer", whether it is on). Set `pressed` for the button."""

    def __init__(
        self,
        pins: dict,
        led_active_low: bool,
        bus: "VirtualI2C",
        on_output: "Callable[[str, bool], None]",
        serial: bytes,
    ) -> None:
        self.pins = pins
        self.led_active_low = led_active_low
        self.on_output = on_output
        self.pressed = False
        self.Pin = _Pins(self)
        self._bus = bus
        self._serial = serial

    def PWM(self, pin: _Pin, **settings: int) -> _Pwm:
        return _Pwm(self)

    def I2C(self, *number: int, **settings: object) -> "VirtualI2C":
        return self._bus

    SoftI2C = I2C

    def unique_id(self) -> bytes:
        return _IDENTITY + self._serial
