"""What release 7d2531f offered to programs, which every later one must still offer.

tests/fixtures/release-v1 describes it. Its JSON keys are held in conftest.py, against every
`--json` run that any test makes.
"""

import pytest
from support import released

from reachbelt.cli.main import app

INTERFACE = released.read("interface.json")


@pytest.mark.parametrize("name", INTERFACE["commands"])
def test_a_released_command_keeps_its_arguments_and_flags(name):
    assert released.command_breaks(INTERFACE["commands"][name], released.commands(app)[name]) == []


@pytest.mark.parametrize("name", INTERFACE["signatures"])
def test_a_released_function_takes_the_same_calls(name):
    now = released.signature(released.find(name))
    assert released.call_breaks(INTERFACE["signatures"][name], now) == []


@pytest.mark.parametrize("name", INTERFACE["members"])
def test_a_released_class_keeps_its_members(name):
    assert set(INTERFACE["members"][name]) - set(released.members(released.find(name))) == set()


def test_every_released_command_has_its_json_keys_recorded():
    recorded = {name.split()[0] for name in released.read("json_keys.json")}
    assert recorded == set(INTERFACE["commands"])


@pytest.mark.parametrize(
    "changed",
    [
        lambda path, *, seed=0: None,
        lambda out, path, *, seed=0: None,
        lambda path, out, *, random_seed=0: None,
        lambda path, out, *, seed: None,
        lambda path, out, more, *, seed=0: None,
        lambda path, *, out, seed=0: None,
    ],
)
def test_a_changed_signature_would_be_caught(changed):
    before = released.signature(lambda path, out, *, seed=0: None)
    assert released.call_breaks(before, released.signature(changed))
    wider = released.signature(lambda path, out, more=1, *, seed=0, extra=None: None)
    assert released.call_breaks(before, wider) == []


def test_a_lost_flag_or_key_would_be_caught():
    before = INTERFACE["commands"]["build"]
    lost = {**before, "flags": {k: v for k, v in before["flags"].items() if k != "--seed"}}
    assert released.command_breaks(before, lost) == ["--seed"]
    keys = {"": ["passed", "gates"], "gates[]": ["name"]}
    assert released.lost_keys(keys, {"passed": True, "gates": [{"name": "a"}], "new": 1}) == []
    assert released.lost_keys(keys, {"gates": [{"title": "a"}]}) == ["passed", "gates[].name"]
