import importlib
import random
import sys
from types import SimpleNamespace

import pytest
from support.virtual_bench import Bench

from reachbelt.firmware_py.drivers.config import resolve
from reachbelt.firmware_py.drivers.profiles import PROFILES
from reachbelt.firmware_py.drivers.ssd1306 import Ssd1306
from reachbelt.host_sim.virtual.i2c import VirtualI2C
from reachbelt.host_sim.virtual.oled import VirtualSsd1306


def shows(glass, buffer):
    return all(
        glass.pixel(x, y) == bool(buffer[y // 8 * 128 + x] >> y % 8 & 1)
        for x in range(0, 128, 3)
        for y in range(64)
    )


def wired_display():
    glass = VirtualSsd1306()
    display = Ssd1306(VirtualI2C([glass]))
    display.buffer[:] = random.Random(1).randbytes(1024)
    return glass, display


def test_the_picture_is_upright_and_returns_after_a_dip_in_the_supply():
    glass, display = wired_display()
    for _ in range(2):
        assert not shows(glass, display.buffer)
        assert display.show()
        assert shows(glass, display.buffer)
        glass.power_cycle()


@pytest.mark.parametrize("after_bytes", [0, 1, 3, 20, 25, 27, 28, 100, 500])
def test_a_broken_transfer_is_reported_and_the_next_mends_it(after_bytes):
    glass, display = wired_display()
    glass.unplug(after_bytes, briefly=True)
    assert not display.show()
    glass.plug()
    assert display.show()
    assert shows(glass, display.buffer)


def test_the_virtual_display_mirrors_columns_only_as_they_are_written():
    glass, display = wired_display()
    display.show()
    display.i2c.writeto(0x3C, b"\x00\xa0")
    assert shows(glass, display.buffer)
    display.i2c.writeto(0x3C, b"\x00\xc0")
    assert not shows(glass, display.buffer)


class Machine:
    """Stands in for `machine`, and keeps what was done to each pin."""

    def __init__(self, bench):
        self.levels, self.buses, self.sound = {}, [], {}
        self.history = []
        self.held_for = 0
        self.bench = bench
        machine = self

        class Pin:
            IN, OUT, PULL_UP = range(3)

            def __init__(self, number, *modes, value=None):
                self.number = number
                self.value(value)

            def value(self, level=None):
                if level is not None:
                    machine.levels[self.number] = level
                    machine.history.append((self.number, level))
                if self.number == 4 and machine.history.count((5, 0)) < machine.held_for:
                    return 0
                return machine.levels.get(self.number, 1)

        self.Pin = Pin

    def PWM(self, pin, **settings):
        self.sound = settings
        return SimpleNamespace(
            freq=lambda hz: self.sound.update(freq=hz),
            duty_u16=lambda duty: self.sound.update(duty_u16=duty),
        )

    def I2C(self, number, sda, scl, freq):
        self.buses.append((number, sda.number, scl.number))
        return self.bench.i2c


@pytest.fixture
def boot(monkeypatch):
    bench = Bench()
    bench.i2c.devices.append(VirtualSsd1306())
    machine = Machine(bench)
    name = "reachbelt.firmware_py.drivers.board"
    monkeypatch.setitem(sys.modules, "machine", machine)
    module = importlib.import_module(name)
    del sys.modules[name]
    module.time = bench.clock
    open_imu = module.open_imu
    module.open_imu = lambda i2c, axes: open_imu(i2c, axes, bench.clock)

    def boot(profile="pico", **settings):
        return module.Board(resolve({"version": 1, "profile": profile, **settings}))

    return boot, machine


# From each board's pins.csv in MicroPython: the display's bus, the sensor's, and the LED when lit.
WIRING = {
    "pico": ([(0, 4, 5), (0, 4, 5)], (25, 1)),
    "pico-w": ([(0, 4, 5), (0, 4, 5)], ("LED", 1)),
    "pico2": ([(0, 4, 5), (0, 4, 5)], (25, 1)),
    "pico2-w": ([(0, 4, 5), (0, 4, 5)], ("LED", 1)),
    "esp32-s3": ([(0, 8, 9), (0, 8, 9)], (6, 1)),
    "nano-rp2040": ([(0, 12, 13), (0, 12, 13)], (6, 1)),
    "xiao-nrf52840": ([(1, 4, 5), (0, 7, 27)], (26, 0)),
    "esp32": ([(0, 21, 22), (0, 21, 22)], (2, 1)),
}


@pytest.mark.parametrize("profile", PROFILES)
def test_each_profile_opens_its_parts(boot, profile):
    boot, machine = boot
    buses, (led, lit) = WIRING[profile]
    board = boot(profile)
    assert board.display and board.open_imu().name == "MPU-6050"
    assert machine.buses == buses
    assert (machine.levels[led], machine.sound["duty_u16"]) == (1 - lit, 0)
    board.led(True)
    board.tone(880)
    assert (machine.levels[led], machine.sound) == (lit, {"freq": 880, "duty_u16": 32768})
    assert not board.button.pressed()
    machine.levels[PROFILES[profile].pins["button"]] = 0
    assert board.button.pressed()


def test_absent_outputs_are_left_alone(boot):
    boot, machine = boot
    machine.bench.i2c.devices.pop()
    board = boot(pins={"led": None, "buzzer": None})
    board.led(True)
    board.tone(880)
    assert (board.display, machine.levels, machine.sound) == (None, {}, {})


def test_opening_the_sensor_again_cycles_its_supply(boot):
    boot, machine = boot
    board = boot(pins={"power": 9, "led": None})
    board.open_imu()
    board.open_imu()
    assert machine.history == [(9, 1), (9, 0), (9, 1)]


@pytest.mark.parametrize(("held_for", "pulses"), [(3, 3), (1000, 9)])
def test_a_chip_that_holds_the_bus_is_clocked_free_or_given_up_on(boot, held_for, pulses):
    boot, machine = boot
    machine.held_for = held_for
    boot()
    assert machine.history.count((5, 0)) == pulses
