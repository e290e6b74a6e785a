"""config.json: the board's profile, and where this belt differs from it.

The host runs the same checks before it copies the file to a board.
"""

import errno
import json
import sys

from ..frame import DIRECTIONS
from ..interpreter.runtime import const
from .axes import parse_axes
from .profiles import PIN_NAMES, PROFILES, RADIO_LED, Profile, guess

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = const(1)
_MAX_PRACTICE = const(6)
_MAX_DIRECTIONS = const(9)
_MAX_LABEL_BYTES = const(32)
# Three cells at 1.1 V each, less the drop of the diode.
_LOW_BATTERY_MV = const(3100)
_KEYS = (
    "version",
    "profile",
    "axes",
    "pins",
    "led_active_low",
    "display",
    "display_address",
    "reaches",
    "practice",
    "practice_frames",
    "directions",
    "low_battery_mv",
)


class ConfigError(ValueError):
    """One line: the cause and the mend."""


class Config:
    """Checked settings, with the profile's values wherever the file is silent.

    `machine` is the board's description of itself, where that is known.
    """

    def __init__(self, settings: "dict[str, Any]", machine: str = "") -> None:
        self.profile: str = _choice(settings, "profile", None, sorted(PROFILES))
        usable = PROFILES[self.profile].usable
        likely = guess(machine) or ""
        # Older files say "pico" on any Pico. They keep its usable pins, and get this one's LED.
        if self.profile == "pico" and likely.startswith("pico"):
            self.profile = likely
        profile = PROFILES[self.profile]
        self.axes = _axes(settings.get("axes", "x,y,z"))
        self.pins = _pins(settings.get("pins", {}), profile, usable)
        self.battery_pin = None if profile.battery in self.pins.values() else profile.battery
        self.low_battery_mv: int = settings.get("low_battery_mv", _LOW_BATTERY_MV)
        if type(self.low_battery_mv) is not int or not 0 <= self.low_battery_mv <= 5500:
            raise ConfigError('"low_battery_mv" must be 0, for no warning, to 5500 millivolts')
        # The sensor's I2C controller, then the display's. On the RP2040 the pins decide.
        self.buses = _rp2_buses(self.pins) if profile.port == "rp2" else [0, 1]
        self.led_active_low: bool = _choice(
            settings,
            "led_active_low",
            profile.led_active_low and self.pins["led"] == profile.pins["led"],
            [True, False],
        )
        self.display: bool = _choice(settings, "display", True, [True, False])
        self.display_address: int = _choice(settings, "display_address", 60, [60, 61])
        self.reaches: str = _choice(settings, "reaches", "auto", ["auto", "button"])
        self.practice: int = _choice(settings, "practice", 4, list(range(_MAX_PRACTICE + 1)))
        self.practice_frames: bool = _choice(settings, "practice_frames", False, [True, False])
        self.directions = _directions(settings.get("directions", list(DIRECTIONS)))
        if not self.display and self.pins["led"] is None and self.pins["buzzer"] is None:
            raise ConfigError("the belt has no output; keep the LED, the buzzer or the display")


def resolve(settings: "Any", machine: str = "") -> Config:
    if not isinstance(settings, dict):
        raise ConfigError('it must hold one object, like {"version": 1, "profile": "pico"}')
    version = settings.get("version")
    if type(version) is not int or version < 1:
        raise ConfigError('"version" is missing or no whole number; add "version": %d' % VERSION)
    if version > VERSION:
        raise ConfigError("version %d is from a newer reachbelt; upgrade this one" % version)
    _refuse_unknown(settings, _KEYS, "setting")
    return Config(settings, machine)


def parse(text: str, machine: str = "") -> Config:
    try:
        settings = json.loads(text[1:] if text[:1] == "\ufeff" else text)
    except (ValueError, RuntimeError) as error:  # the second for nesting without end
        raise ConfigError("it is not JSON (%s); check its quotes and commas" % error)
    return resolve(settings, machine)


def load(path: str = "config.json") -> Config:
    """A board with no file gets the profile that matches it."""
    machine = getattr(sys.implementation, "_machine", "")
    try:
        with open(path, "rb") as file:
            return parse(file.read().decode(), machine)
    except UnicodeError:
        raise ConfigError("it is not UTF-8 text; save it as that")
    except OSError as error:
        if error.args[0] != errno.ENOENT:
            raise ConfigError("it cannot be read (%s); flash the belt again" % error)
    return default(machine)


def default(machine: str) -> Config:
    return resolve({"version": VERSION, "profile": guess(machine) or "pico"})


def _refuse_unknown(given: "dict[str, Any]", known: "tuple[str, ...]", kind: str) -> None:
    for key in given:
        if key not in known:
            raise ConfigError("%s is no %s; use %s" % (json.dumps(key), kind, ", ".join(known)))


def _choice(settings: "dict[str, Any]", key: str, default: "Any", allowed: "list[Any]") -> "Any":
    value = settings.get(key, default)
    # The type matters too, because True == 1.
    if type(value) is not type(allowed[0]) or value not in allowed:
        given = json.dumps(value) if key in settings else "missing"
        choices = ", ".join([json.dumps(choice) for choice in allowed])
        raise ConfigError('"%s" is %s; use one of %s' % (key, given, choices))
    return value


def _axes(text: "Any") -> str:
    if not isinstance(text, str):
        raise ConfigError('"axes" must be text, like "x,-z,y"')
    try:
        parse_axes(text)
    except ValueError as error:
        raise ConfigError('"axes": %s' % error)
    return text


def _directions(labels: "Any") -> "tuple[str, ...]":
    if not (
        isinstance(labels, list)
        and 1 <= len(labels) <= _MAX_DIRECTIONS
        and all(_is_label(label) for label in labels)
        and len(set(labels)) == len(labels)
    ):
        raise ConfigError(
            '"directions" must list 1 to %d different names, each one line of at most %d bytes'
            % (_MAX_DIRECTIONS, _MAX_LABEL_BYTES)
        )
    return tuple(labels)


def _is_label(label: "Any") -> bool:
    if not isinstance(label, str) or not label.strip():
        return False
    if any(ord(letter) < 32 or 0xD800 <= ord(letter) <= 0xDFFF for letter in label):
        return False
    return len(label.encode()) <= _MAX_LABEL_BYTES


def _pins(
    given: "Any", profile: Profile, usable: "tuple[tuple[int, int], ...]"
) -> "dict[str, Any]":
    if not isinstance(given, dict):
        raise ConfigError('"pins" must be an object, like {"button": 9, "buzzer": null}')
    _refuse_unknown(given, PIN_NAMES, "pin name")
    pins: "dict[str, Any]" = dict(profile.pins)
    pins.update(given)
    users: "dict[int, str]" = {}
    for name in PIN_NAMES:
        pin = pins[name]
        if pin is None and name not in ("sda", "scl", "button"):
            continue
        if name == "led" and pin == RADIO_LED == profile.pins["led"]:
            continue
        if type(pin) is not int or not any(low <= pin <= high for low, high in usable):
            runs = ["%d-%d" % run if run[0] < run[1] else str(run[0]) for run in usable]
            raise ConfigError(
                'pin "%s" is %s; on this board use a GPIO number among %s'
                % (name, json.dumps(pin), ", ".join(runs))
            )
        if pin in users:
            raise ConfigError('"%s" and "%s" share pin %d; move one' % (users[pin], name, pin))
        users[pin] = name
    if (pins["display_sda"] is None) != (pins["display_scl"] is None):
        raise ConfigError('give both "display_sda" and "display_scl", or null for both')
    return pins


def _rp2_buses(pins: "dict[str, Any]") -> "list[int]":
    buses = []
    for prefix in ("", "display_"):
        sda, scl = pins[prefix + "sda"], pins[prefix + "scl"]
        if sda is None:
            continue
        if sda % 2 or (scl - sda) % 4 != 1:
            raise ConfigError(
                'pins %d and %d are no I2C pair on this board; use an even "%ssda" and the next pin'
                % (sda, scl, prefix)
            )
        buses.append(sda >> 1 & 1)
    if buses in ([0, 0], [1, 1]):
        raise ConfigError(
            "the sensor's and the display's pins need the same I2C controller;"
            ' share the wires, with null for "display_sda" and "display_scl"'
        )
    return buses
