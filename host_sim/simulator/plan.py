"""What is to happen in a simulation, checked and put in the form that host_sim/virtual reads."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...common.errors import InputError
from ...firmware_py.belt.roster import MAX_NUMBER
from ...firmware_py.drivers.config import Config
from ...firmware_py.frame import GYRO_PER_DPS
from ...recordings.options import ReadOptions
from ..virtual.sensors import CHIPS
from ..virtual.wearer import WEARINGS
from .moves import MOVES, move
from .people import Player, Take

OUTPUTS = ("display", "led", "buzzer")
WRONG_WEARINGS = [name for name in WEARINGS if name]
# These can also be there at power-on, which is reach 0.
FROM_THE_START = ("wire", "disk-full", "disk-low", "stuck-button", "low-battery")
FAULTS = (
    *("power", "switch-off", "wire", "brown-out", "freeze", "overflow", "disk-full", "display"),
    *("jolt", "wrong-direction", "touchdown", "void", "idle", "low-battery"),
)
# How a served belt can be built wrongly, for `doctor` to find.
MISWIRINGS = (
    *("no-power", "no-sensor", "swapped", "sda-grounded", "scl-grounded", "loose-sensor"),
    *("damaged-sensor", "no-display", "display-address", "stuck-button", "no-button", "no-led"),
    *("no-buzzer", "low-battery"),
)
# An MPU-6050's tolerances, with a usual gyroscope's offset in place of the 20 that it may have.
_GAIN_ERROR = 0.03
_OFFSETS_MG = (50, 50, 80)
_GYRO_OFFSET_DPS = 5

# What the firmware's work is taken to cost. These are estimates for a Pico, not measurements.
COSTS_US = {
    "disk_read": 60,
    "loop": 1_000,
    "read": 1_500,
    "frame": 1_500,
    "segment": 1_500,
    "draw": 15_000,
    "observe": 60_000,
    "score": 200_000,
}


@dataclass(frozen=True)
class Scenario:
    """Who is tested, on what hardware, and what goes wrong. The defaults are one clean test.

    `faults` maps a reach, counted from 1 over the whole run, to one of FAULTS. `cut_at_writes`
    cuts the power in the middle of those writes to the flash. `sensor_errors` draws the chip's
    from the seed, and `gyro_offset_dps` sets the size of its offset on every axis.
    """

    athletes: Sequence[int] = (1,)
    # Not `synth`'s default, so that a model trained on that cohort meets strangers.
    seed: int = 100
    fatigued: bool = False
    play: Path | None = None
    read_options: ReadOptions = field(default_factory=ReadOptions)
    practice: bool = True
    calibrate: bool = False
    rest_s: float = 2.0
    config: Path | None = None
    roster: Path | None = None
    chip: str = "mpu6050"
    clock_error_percent: float = 1.0
    outputs: Sequence[str] = OUTPUTS
    wearing: str = ""
    faults: Mapping[int, str] = field(default_factory=dict)
    cut_at_writes: Sequence[int] = ()
    slow_flash: bool = False
    weigh_heap: bool = False
    tapes: bool = False
    moves: bool = True
    tap_ms: int = 150
    sensor_errors: bool = False
    gyro_offset_dps: float | None = None
    miswired: Sequence[str] = ()

    def __post_init__(self) -> None:
        _one_of("--chip", [self.chip], CHIPS)
        _one_of("--outputs", self.outputs or [""], OUTPUTS)
        _one_of("--worn", [self.wearing] if self.wearing else [], WRONG_WEARINGS)
        _one_of("--miswire", self.miswired, MISWIRINGS)
        if not abs(self.gyro_offset_dps or 0) <= 100:
            raise InputError("--gyro-offset: give up to 100 degrees a second")
        for reach, fault in self.faults.items():
            _one_of(f"--fault at reach {reach}", [fault], FAULTS if reach else FROM_THE_START)
        if not self.athletes or not all(1 <= number <= MAX_NUMBER for number in self.athletes):
            raise InputError(f"--athletes: give numbers from 1 to {MAX_NUMBER}")
        if self.seed < 0:
            raise InputError("--seed: give a whole number from 0 up")
        if not abs(self.clock_error_percent) <= 50:
            raise InputError("--clock-error: give a percentage from -50 to 50")


def _one_of(option: str, given: Sequence[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise InputError(f"{option}: {name!r} is unknown; choose from {', '.join(known)}")


def parse_athletes(text: str) -> list[int]:
    """The numbers in a list such as "1-3,7"."""
    numbers: list[int] = []
    for part in text.split(","):
        ends = [end.strip() for end in part.split("-", 1)]
        if not all(end.isdecimal() and len(end) < 5 for end in ends):
            raise InputError(f"--athletes {text}: write numbers and ranges, such as 3 or 1-8,12")
        if int(ends[0]) > int(ends[-1]):
            raise InputError(f"--athletes {text}: write {part} with the smaller number first")
        numbers += range(int(ends[0]), int(ends[-1]) + 1)
    return numbers


def parse_faults(texts: Sequence[str]) -> dict[int, str]:
    """The fault at each reach, from texts such as "wire@5"."""
    faults: dict[int, str] = {}
    for text in texts:
        name, _, reach = text.partition("@")
        if not (reach.isdecimal() and len(reach) < 7):
            raise InputError(f"--fault {text}: name the reach that it strikes, as in power@5")
        if int(reach) in faults:
            raise InputError(f"--fault {text}: that reach already has a fault; choose another")
        faults[int(reach)] = name
    return faults


def parts(scenario: Scenario, config: Config) -> dict[str, Any]:
    """The hardware, for a run or for a served board."""
    unwired = {name: None for name in ("led", "buzzer") if name not in scenario.outputs}
    pins = {**config.pins, **unwired}
    display = config.display and "display" in scenario.outputs
    if not display and pins["led"] is None and pins["buzzer"] is None:
        raise InputError("--outputs: config.json turns off all that are named; name another")
    gain, accel, gyro = np.random.default_rng(scenario.seed).uniform(-1, 1, (3, 3))
    drawn = float(scenario.sensor_errors)
    gyro_dps = gyro * _GYRO_OFFSET_DPS * drawn
    if scenario.gyro_offset_dps is not None:
        gyro_dps = np.sign(gyro) * scenario.gyro_offset_dps
    return {
        "axes": config.axes,
        "pins": pins,
        "led_active_low": config.led_active_low,
        "display": display,
        "display_address": config.display_address,
        "chip": scenario.chip,
        "clock_error": scenario.clock_error_percent / 100,
        "gains": [*(1 + gain * _GAIN_ERROR * drawn).tolist(), 1, 1, 1],
        "offsets": [*(accel * _OFFSETS_MG * drawn).tolist(), *(gyro_dps * GYRO_PER_DPS).tolist()],
        "wearing": scenario.wearing,
        "miswired": list(scenario.miswired),
    }


def make_plan(
    scenario: Scenario, config: Config, players: Sequence[Player], directions: Sequence[str]
) -> tuple[dict[str, Any], list[Take]]:
    """The plan, and the takes that it refers to: their frames go into one file, in this order."""
    takes: list[Take] = []
    spans: list[tuple[int, int]] = []

    def add(take: Take) -> int:
        spans.append((sum(spans[-1]) if spans else 0, len(take.frames)))
        takes.append(take)
        return len(takes) - 1

    people = [
        {
            "number": player.number,
            "rest": spans[add(Take(player.rest))],
            "moves": {
                name: spans[add(Take(move(name, player.rest, player.number)))]
                for name in (MOVES if scenario.moves else ())
            },
            "takes": {
                f"{stance} {directions.index(label)}": [add(take) for take in repeats]
                for (stance, label), repeats in player.takes.items()
                if label in directions
            },
        }
        for player in players
    ]
    plan = {
        "people": people,
        "takes": spans,
        "directions": list(directions),
        "reaches_cm": [take.reach_cm or 0 for take in takes],
        "tapes": "every" if scenario.tapes else "first" if scenario.calibrate else "",
        "tap_ms": scenario.tap_ms,
        "practice": scenario.practice,
        "rest_ms": round(1000 * scenario.rest_s),
        "automatic": config.reaches == "auto",
        **parts(scenario, config),
        "faults": {str(reach): fault for reach, fault in scenario.faults.items()},
        "cut_at_writes": list(scenario.cut_at_writes),
        "slow_flash": scenario.slow_flash,
        "weigh_heap": scenario.weigh_heap,
        "costs_us": COSTS_US,
    }
    return plan, takes
