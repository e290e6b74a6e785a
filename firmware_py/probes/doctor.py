"""What `doctor` does on a board. It is sent as text, and only measures: the host judges."""

import gc
import time
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_parts: "dict[str, Any]" = {}


def _module(name: str) -> "Any":
    return __import__("firmware_py." + name, None, None, ("",))


def timed(function: str, *arguments: object) -> tuple:
    """A call's result, and its milliseconds."""
    began = time.ticks_us()
    result = globals()[function](*arguments)
    return result, time.ticks_diff(time.ticks_us(), began) // 1000


def open_pins(settings: dict, machine: str) -> None:
    gc.threshold(8192)
    config = _module("drivers.config").resolve(settings, machine)
    _parts["board"] = _module("drivers.board").Board(config)


def board_call(method: str, *arguments: object) -> object:
    return getattr(_parts["board"], method)(*arguments)


def line_levels(number: int) -> "list[int]":
    """A bus wire's level when it is pulled down and when it is pulled up."""
    from machine import Pin

    levels = []
    for pull in (Pin.PULL_DOWN, Pin.PULL_UP):
        pin = Pin(number, Pin.IN, pull)
        time.sleep_ms(2)
        levels.append(pin.value())
    return levels


def scan(second: bool, expected: "list[int]") -> "list[int]":
    """Who answers. A port may scan in software, so the expected are also asked as the belt asks."""
    bus = _parts["board"].bus(second)
    found = set(bus.scan())
    for address in expected:
        try:
            bus.writeto(address, b"\x00")
            found.add(address)
        except OSError:
            pass
    return sorted(found)


def scan_swapped(sda: int, scl: int) -> "list[int]":
    from machine import Pin, SoftI2C

    return SoftI2C(sda=Pin(scl), scl=Pin(sda), freq=100_000).scan()


def open_sensor() -> dict:
    """Start the sensor in its own axes, whatever the settings say, and describe it."""
    errors, imu = _module("drivers.errors"), _module("drivers.imu")
    bus = _parts["board"].bus(False)
    try:
        chip = imu.find_chip(bus)
        _parts["imu"] = opened = imu.open_imu(bus)
    except errors.SensorError as error:
        return {"error": type(error).__name__, "text": str(error)}
    facts = {"name": chip.name, "address": chip.address, "period_us": chip.period_us}
    return dict(facts, rate_millihz=opened.rate_millihz)


def sample(count: int) -> "list[int] | str":
    """The values of so many frames from now on, or what went wrong."""
    errors, imu = _module("drivers.errors"), _parts["imu"]
    frames, done = array("h", range(6 * count)), 0
    try:
        imu.restart()
        while done < count:
            time.sleep_ms(60)
            done += imu.read(frames, done)
    except errors.SensorError as error:
        return str(error)
    return list(frames)


def button_stays(pressed: bool, length_ms: int) -> bool:
    for _ in range(length_ms // 20):
        if _parts["board"].button.pressed() != pressed:
            return False
        time.sleep_ms(20)
    return True


def beep(length_ms: int) -> None:
    _parts["board"].tone(2900)
    time.sleep_ms(length_ms)
    _parts["board"].tone(0)


def show_squares(second: bool) -> bool:
    display = _parts["board"].display
    if display is None:
        return False
    display.i2c = _parts["board"].bus(second)
    for at in range(len(display.buffer)):
        display.buffer[at] = 0xFF if (at >> 3 ^ at >> 7) & 1 else 0
    return display.show()


def choose_kernels(family: str) -> str:
    """The fastest set that gives its known answers, as the belt chooses it at power-on."""
    gc.threshold(8192)
    if family == "scoring":
        return _module("scoring.kernels").select()[0]
    if family == "movement":
        return _module("scoring.movement").Movement().kernels
    if family in ("dense", "lstm"):
        return _module("interpreter.kernels").choose(family, None)[0]
    return _module("store.rice").choose()[0]
