import itertools
import json
import random
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.virtual_bench import on_micropython

from reachbelt.firmware_py.drivers import config
from reachbelt.firmware_py.drivers.axes import parse_axes
from reachbelt.firmware_py.drivers.profiles import PIN_NAMES, PROFILES, guess

PICO = {"version": 1, "profile": "pico"}
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 70) | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=4,
)
MISTAKES = [
    ({"version": 2}, "newer reachbelt"),
    ({"version": True}, '"version" is missing or no whole number'),
    ({"profile": "uno"}, '"profile" is "uno"; use one of "esp32"'),
    ({"pin": {}}, '"pin" is no setting'),
    ({"pins": {"btn": 3}}, '"btn" is no pin name'),
    ({"pins": {"button": None}}, 'pin "button" is null'),
    ({"pins": {"button": "GP3"}}, "use a GPIO number among 0-29"),
    ({"pins": {"button": 4}}, '"sda" and "button" share pin 4'),
    ({"pins": {"sda": 5, "scl": 4}}, "no I2C pair"),
    ({"pins": {"scl": 7}}, "no I2C pair"),
    ({"pins": {"display_sda": 2}}, "give both"),
    ({"pins": {"display_sda": 8, "display_scl": 9}}, "same I2C controller"),
    ({"profile": "esp32", "pins": {"button": 34}}, "32-33"),
    ({"pins": {"led": None, "buzzer": None}, "display": False}, "no output"),
    ({"axes": "x,y,-z"}, "mirror image"),
    ({"axes": "x,x,z"}, "each appear once"),
    ({"axes": "x,,z"}, "not an axis"),
    ({"display": 1}, '"display" is 1; use one of true, false'),
    ({"practice": 7}, '"practice" is 7'),
    ({"directions": ["a", "a"]}, "different names"),
    ({"directions": ["a\nb"]}, "each one line"),
]


def outcome(text):
    try:
        return vars(config.parse(text))
    except config.ConfigError as error:
        return str(error)


@pytest.mark.parametrize(("change", "message"), MISTAKES)
def test_a_mistake_is_named(change, message):
    assert message in outcome(json.dumps(PICO | change))


def test_the_file_changes_only_what_it_names():
    found = config.resolve(PICO | {"pins": {"sda": 2, "scl": 3, "buzzer": None}, "axes": "-y,x,z"})
    assert found.pins == PROFILES["pico"].pins | {"sda": 2, "scl": 3, "buzzer": None}
    assert (found.axes, found.reaches, found.practice) == ("-y,x,z", "auto", 4)


def test_the_rp2040s_pins_choose_its_i2c_controllers():
    pins = {"sda": 2, "scl": 3, "display_sda": 8, "display_scl": 9}
    assert config.resolve(PICO | {"pins": pins}).buses == [1, 0]


def test_only_the_xiaos_own_led_is_lit_by_a_low_pin():
    xiao = PICO | {"profile": "xiao-nrf52840"}
    assert config.resolve(xiao).led_active_low
    assert not config.resolve(xiao | {"pins": {"led": 2}}).led_active_low


@given(st.text())
def test_any_text_is_refused_in_one_line(text):
    assert re.fullmatch(r"[^\n]+", outcome(text))


def test_endless_brackets_are_refused():
    assert "not JSON" in outcome("[" * 100_000)


@pytest.mark.parametrize("key", config._KEYS)
@given(JSON)
def test_any_value_is_kept_as_given_or_refused_in_one_line(key, value):
    found = outcome(json.dumps(PICO | {key: value}))
    if isinstance(found, str):
        assert f'"{key}"' in found or key in ("version", "pins")
        assert "\n" not in found
    elif key not in ("version", "pins"):
        assert json.dumps(found[key]) == json.dumps(value)


@given(st.dictionaries(st.sampled_from(PIN_NAMES), st.none() | st.integers(-1, 31), max_size=2))
def test_accepted_pins_are_distinct_and_can_carry_the_rp2040s_i2c(pins):
    found = outcome(json.dumps(PICO | {"pins": pins}))
    if not isinstance(found, str):
        used = [pin for pin in found["pins"].values() if pin is not None]
        assert len(set(used)) == len(used) and set(used) <= set(range(30))
        assert (found["pins"]["sda"] % 4, found["pins"]["scl"] % 4) in ((0, 1), (2, 3))


def test_the_mountings_accepted_are_the_24_rotations():
    for order in itertools.permutations(range(3)):
        for signs in itertools.product((1, -1), repeat=3):
            pairs = tuple(zip(order, signs, strict=True))
            text = ", ".join("+-"[sign < 0] + "XYZ"[axis] for axis, sign in pairs)
            if np.linalg.det(np.eye(3)[list(order)] * np.c_[list(signs)]) > 0:
                assert parse_axes(text) == pairs
            else:
                with pytest.raises(ValueError, match="mirror"):
                    parse_axes(text)


@pytest.mark.parametrize(
    ("machine", "profile"),
    [
        ("Raspberry Pi Pico with RP2040", "pico"),
        ("Arduino Nano RP2040 Connect with RP2040", "nano-rp2040"),
        ("XIAO nRF52840 Sense with NRF52840", "xiao-nrf52840"),
        ("Generic ESP32 module with SPIRAM with ESP32", "esp32"),
        ("Raspberry Pi Pico W with RP2040", "pico-w"),
        ("Raspberry Pi Pico2 with RP2350", "pico2"),
        ("Raspberry Pi Pico 2 W with RP2350-RISCV", "pico2-w"),
        ("Generic ESP32S3 module with ESP32S3", "esp32-s3"),
        ("Generic ESP32S3 module with Octal-SPIRAM with ESP32-S3", "esp32-s3"),
        ("ESP32C3 module with ESP32-C3", None),
    ],
)
def test_a_board_is_known_by_its_own_description(machine, profile):
    assert guess(machine) == profile


def test_a_file_that_says_pico_gets_the_led_that_its_pico_has():
    wireless = config.resolve(PICO, "Raspberry Pi Pico W with RP2040")
    assert (wireless.pins["led"], wireless.battery_pin) == ("LED", None)
    assert (config.resolve(PICO).pins["led"], config.resolve(PICO).battery_pin) == (25, 29)
    assert config.resolve(PICO | {"pins": {"button": 29}}).battery_pin is None
    assert "GPIO number" in outcome(json.dumps(PICO | {"pins": {"led": "LED"}}))


def test_the_examples_in_the_manual_are_valid():
    manual = (Path(__file__).parents[3] / "docs" / "hardware.md").read_text()
    examples = re.findall(r"```json\n(.*?)```", manual, re.DOTALL)
    assert examples and all(config.parse(example).pins for example in examples)
    assert all(f"| `{key}` |" in manual for key in config._KEYS)


def test_micropython_reads_every_file_as_the_host_does():
    choose = random.Random(1)
    changes = [change for change, _ in MISTAKES] + [{"directions": ["vorn", "schräg"]}]
    changes += [
        {"profile": profile, "pins": {choose.choice(PIN_NAMES): choose.randrange(48)}}
        for profile in [*PROFILES] * 15
    ]
    texts = [json.dumps(PICO | change, ensure_ascii=False) for change in changes]
    texts.append("\ufeff" + json.dumps(PICO, indent=2).replace("\n", "\r\n"))
    files = {f"{index}.json": text.encode() for index, text in enumerate(texts)}
    files[f"{len(texts)}.json"] = json.dumps(PICO).encode("utf-16")
    script = f"""
import json
from firmware_py.drivers import config
found = []
for index in range({len(files) + 1}):
    try:
        found.append(config.load("%d.json" % index).__dict__)
    except config.ConfigError as error:
        found.append(str(error))
print(json.dumps(found))
"""
    *found, utf_16, absent = on_micropython(script, **files)
    assert found == json.loads(json.dumps([outcome(text) for text in texts]))
    assert "not UTF-8" in utf_16
    assert absent["profile"] == "pico"
