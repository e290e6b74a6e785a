"""The doctor's checks of the bus, the button, the outputs and the battery."""

from collections.abc import Iterator

from ...firmware_py.drivers.config import Config
from ..in_memory import InMemory
from .check import NEEDS_A_PERSON, Ask, Check, judged

_DISPLAYS = [0x3C, 0x3D]
_SENSORS = [0x68, 0x69, 0x6A, 0x6B]
_STUCK_MS = 400
_TAP_WITHIN_MS = 10_000


def bus(probe: InMemory, config: Config, second: bool) -> tuple[Check, list[int]]:
    """The sensor's bus, or the display's own, and the addresses that answer on it."""
    name, prefix = ("display bus", "display_") if second else ("bus", "")
    pins = {wire: config.pins[prefix + wire.lower()] for wire in ("SDA", "SCL")}
    levels = {wire: probe.call("line_levels", pin) for wire, pin in pins.items()}
    for wire, (_, pulled_up) in levels.items():
        if not pulled_up:
            mend = "look for a short to ground, or a module whose 3.3 V wire is off"
            return Check(name, False, f"{wire} (GPIO {pins[wire]}) is held low", mend), []
    if addresses := probe.call("scan", second, _DISPLAYS + _SENSORS):
        return Check(name, True, ", ".join(f"{one:#04x}" for one in addresses)), addresses
    wiring = f"SDA to GPIO {pins['SDA']} and SCL to GPIO {pins['SCL']}"
    if probe.call("scan_swapped", *pins.values()):
        return Check(name, False, "SDA and SCL are swapped", f"wire {wiring}"), []
    if floating := [wire for wire, (pulled_down, _) in levels.items() if not pulled_down]:
        found = f"nothing answers, and no module pulls up {' or '.join(floating)}"
        return Check(name, False, found, f"wire 3.3 V, ground, {wiring}"), []
    return Check(name, False, "nothing answers", f"check the ground wire, and {wiring}"), []


def checks(probe: InMemory, config: Config, addresses: list[int], ask: Ask) -> Iterator[Check]:
    """The button, each output and the supply. `addresses` answer on the sensor's bus."""
    yield _button(probe, config.pins["button"], ask)
    if (pin := config.pins["led"]) is not None:
        probe.call("board_call", "led", True)
        lit = ask("Is the LED lit?")
        probe.call("board_call", "led", False)
        mend = f'wire it from GPIO {pin} to ground, long leg first, or set "led_active_low"'
        yield _confirmed("led", lit, f"GPIO {pin} was switched on", mend)
    if (pin := config.pins["buzzer"]) is not None:
        probe.call("beep", 500)
        mend = f'wire a passive piezo from GPIO {pin} to ground, or set the pin "buzzer" to null'
        yield _confirmed("buzzer", ask("Did it beep?"), f"GPIO {pin} was given a tone", mend)
    if config.display:
        second = config.pins["display_sda"] is not None
        if second:
            own, addresses = bus(probe, config, second)
            yield own
        yield from _display(probe, config, second, addresses, ask)
    if (supply_mv := probe.call("board_call", "supply_mv")) is not None:
        enough = supply_mv >= config.low_battery_mv
        yield judged("supply", enough, f"{supply_mv / 1000:.1f} V", "change the battery or cable")


def _button(probe: InMemory, pin: int, ask: Ask) -> Check:
    if probe.call("button_stays", True, _STUCK_MS):
        mend = "free it; on a switch with four legs, use two that are diagonally opposite"
        return Check("button", False, f"GPIO {pin} is always pressed", mend)
    if not ask(f"Answer, then tap the belt's button within {_TAP_WITHIN_MS // 1000} s. Ready?"):
        return Check("button", None, f"GPIO {pin} is not stuck; nobody pressed it", NEEDS_A_PERSON)
    if probe.call("button_stays", False, _TAP_WITHIN_MS):
        mend = f"wire it between GPIO {pin} and ground"
        return Check("button", False, f"no press reached GPIO {pin}", mend)
    return Check("button", True, f"a press reached GPIO {pin}")


def _display(
    probe: InMemory, config: Config, second: bool, addresses: list[int], ask: Ask
) -> Iterator[Check]:
    address = config.display_address
    if probe.call("show_squares", second):
        yield Check("display", True, f"it answers at {address:#04x}")
        seen = ask("Does an even chequerboard fill the display?")
        mend = "use a 128 x 64 SSD1306: an SH1106 looks the same, and shifts the picture"
        yield _confirmed("picture", seen, "a chequerboard was drawn", mend)
    elif others := [one for one in _DISPLAYS if one in addresses and one != address]:
        found = f"it answers at {others[0]:#04x}, not {address:#04x}"
        yield Check("display", False, found, f'set "display_address": {others[0]} in config.json')
    else:
        mend = 'check its four wires, or if none is fitted set "display": false in config.json'
        yield Check("display", False, f"none answers at {address:#04x}", mend)


def _confirmed(name: str, noticed: bool | None, done: str, mend: str) -> Check:
    """An output as a person noticed it, since no pin can tell whether it was seen or heard."""
    if noticed is None:
        return Check(name, None, f"{done}; nobody was asked", NEEDS_A_PERSON)
    return judged(name, noticed, f"{done}, and {'it' if noticed else 'nothing'} was noticed", mend)
