"""The belt's hardware, as config.json describes it. Nothing else touches `machine`."""

import time

from machine import I2C, PWM, Pin

from ..interpreter.runtime import const, unload
from .imu import Imu, find_chip, open_imu
from .ssd1306 import Ssd1306
from .switch import Switch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .config import Config

_I2C_HZ = const(400_000)
_POWER_MS = const(100)  # the longest start-up of any supported chip, the MPU's
# The battery's pin reads a third of the supply, against 3.3 V.
_FULL_SCALE_MV = const(9900)
# A board cannot run on less, so a lower reading means that the pin is not wired to the supply.
_LEAST_SUPPLY_MV = const(1800)


class Board:
    """Opens the pins.

    `display` is None when there is none. `led` and `tone` do nothing without their part.
    `powered_long` says that the parts have had time to start.
    """

    def __init__(self, config: "Config", powered_long: bool = False) -> None:
        self._config = config
        pins = config.pins
        self.button = Switch(Pin(pins["button"], Pin.IN, Pin.PULL_UP))
        self._led: "Pin | None" = None
        self._buzzer: "PWM | None" = None
        if pins["led"] is not None:
            self._led = Pin(pins["led"], Pin.OUT, value=int(config.led_active_low))
        if pins["buzzer"] is not None:
            self._buzzer = PWM(Pin(pins["buzzer"]), freq=2000, duty_u16=0)
        self._power = None if pins["power"] is None else Pin(pins["power"], Pin.OUT, value=1)
        # The parts get their power with the board, and may start later than it does.
        if self._power or not powered_long:
            time.sleep_ms(_POWER_MS)
        self._opened = False
        self._shared_bus = pins["display_sda"] is None
        self.display: "Ssd1306 | None" = None
        if config.display:
            display = Ssd1306(self.bus(not self._shared_bus), config.display_address)
            if display.show():
                self.display = display

    def supply_mv(self) -> "int | None":
        """The supply's voltage, or None where the board cannot measure it."""
        if self._config.battery_pin is None:
            return None
        from machine import ADC

        meter = ADC(Pin(self._config.battery_pin))
        supply_mv = sum(meter.read_u16() for _ in range(8)) // 8 * _FULL_SCALE_MV >> 16
        return supply_mv if supply_mv >= _LEAST_SUPPLY_MV else None

    def close(self) -> None:
        """Leave the outputs off, and no interrupt behind."""
        self.led(False)
        self.tone(0)
        self.button.close()

    def led(self, on: bool) -> None:
        if self._led:
            self._led.value(int(bool(on) != self._config.led_active_low))

    def tone(self, hz: int) -> None:
        """Sound until the next call; 0 is silence."""
        if self._buzzer:
            if hz:
                self._buzzer.freq(hz)
            self._buzzer.duty_u16(32768 if hz else 0)

    def find_sensor(self) -> str:
        """The sensor's name. This is quick, as it does not start the chip."""
        return find_chip(self._sensor_bus()).name

    def open_imu(self) -> Imu:
        """Start the sensor afresh. Call it again after any SensorError but an overflow."""
        if self._power and self._opened:
            for level in (0, 1):
                self._power.value(level)
                time.sleep_ms(_POWER_MS)
        self._opened = True
        imu = open_imu(self._sensor_bus(), self._config.axes)
        # If the plain filter is the one in use, its function keeps it on the heap.
        unload(__name__.rsplit(".", 1)[0], "axes", "plain_lowpass")
        return imu

    def _sensor_bus(self) -> I2C:
        i2c = self.bus(False)
        if self.display and self._shared_bus:
            self.display.i2c = i2c
        return i2c

    def bus(self, second: bool) -> I2C:
        """The sensor's bus, or the display's own if it has one."""
        pins = self._config.pins
        sda = pins["display_sda" if second else "sda"]
        scl = pins["display_scl" if second else "scl"]
        _free_bus(sda, scl)
        return I2C(self._config.buses[int(second)], sda=Pin(sda), scl=Pin(scl), freq=_I2C_HZ)


def _free_bus(sda: int, scl: int) -> None:
    """Clock the bus until SDA is let go: a chip cut off in mid-byte holds it low."""
    data = Pin(sda, Pin.IN, Pin.PULL_UP)
    for _ in range(9):
        time.sleep_us(10)
        if data.value():
            return
        # The nrf port has no open-drain mode, so the pin turns between output and input.
        Pin(scl, Pin.OUT, value=0)
        time.sleep_us(10)
        Pin(scl, Pin.IN, Pin.PULL_UP)
