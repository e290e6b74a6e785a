"""The order of the doctor's checks, and those of the board itself. None writes to its disk."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ...common.wording import counted
from ...firmware_py.drivers import config, profiles
from ...firmware_py.store import room
from ...firmware_py.store.record import SUFFIX
from ...firmware_py.store.store import FOLDER
from ...toolchain import mpy
from ...toolchain.layout import CONFIG, HOME, MAIN
from ..advice import FAT, stored_reaches
from ..board import Board, RemoteError, micropython_version, unfit
from ..flash import SELF_TEST_S, active_slot
from ..in_memory import InMemory
from ..release import Release
from . import parts, sensor
from .check import Ask, Check, judged, nobody

# What a belt with the default bundle holds, and room to work in.
_HEAP_KB = 180
# Each family of kernels, and whether it has a set in assembly.
_KERNELS = {"scoring": True, "movement": True, "dense": True, "lstm": True, "storage": False}


def examine(board: Board, given: Release, ask: Ask = nobody) -> Iterator[Check]:
    """Each check, as it is made. A config or a profile in `given` replaces the board's own."""
    facts = board.call("describe")
    abi = mpy.Abi.from_mpy(facts["mpy"])
    version = micropython_version(facts)
    if fault := unfit(facts):
        yield Check("micropython", False, f"{facts['machine']} {fault[0]}", fault[1])
        return
    yield Check("micropython", True, f"{version}, {abi.arch or 'no native code'}")
    settings, checks = _settings(board, given, facts["machine"])
    chosen = config.resolve(settings, facts["machine"])
    yield from checks

    free_kb = facts["free_heap_bytes"] // 1024
    mend = f"scoring needs {_HEAP_KB} KB: remove any boot.py, or flash with --collect"
    yield judged("heap", free_kb >= _HEAP_KB, f"{free_kb:,} KB free", mend)
    yield _disk(board, facts, chosen)

    probe = InMemory(board, abi, "doctor")
    try:
        probe.call("open_pins", settings, facts["machine"])
    except RemoteError as error:
        mend = "name this board with --board, or its pins with --config"
        yield Check("pins", False, f"the board refused them ({error.cause})", mend)
    else:
        wired = (f"{name} {pin}" for name, pin in chosen.pins.items() if pin is not None)
        yield Check("pins", True, ", ".join(wired))
        bus, addresses = parts.bus(probe, chosen, second=False)
        yield bus
        yield from sensor.checks(probe, chosen, ask)
        yield from parts.checks(probe, chosen, addresses, ask)
        probe.call("board_call", "close")
    probe = InMemory(board, abi, "doctor")
    for family in _KERNELS:
        yield _kernels(probe, abi, family)
    yield _installed(board)


def _settings(board: Board, given: Release, machine: str) -> tuple[dict[str, Any], list[Check]]:
    """The settings to test with, which are the usual ones if the board's own are bad."""
    likely = profiles.guess(machine)
    settings = {"version": config.VERSION, "profile": given.profile or likely or "pico"}
    text = given.config or board.read_if_there(CONFIG)
    read = Check("settings", True, f"no {CONFIG}, so the profile's own")
    if text is not None:
        try:
            config.parse(text.decode(), machine)
        except ValueError as error:
            mend = "mend it, and give it to `reachbelt flash --config`"
            read = Check("settings", False, f"{CONFIG}: {error}", mend)
        else:
            settings = json.loads(text)
            read = Check("settings", True, json.dumps(settings))
    try:
        profile = config.resolve(settings | _named(given), machine).profile
    except config.ConfigError as error:
        read = Check("settings", False, f"{CONFIG}: {error}", "give --config as well as --board")
        settings, profile = {"version": config.VERSION}, str(given.profile)
    found = f"{machine}, with the {profile} profile"
    if likely:
        known = judged("board", profile == likely, found, f"flash it with --board {likely}")
    else:
        known = Check("board", None, found, f"it has no profile: check the pins in {CONFIG}")
    return settings | _named(given), [known, read]


def _named(given: Release) -> dict[str, str]:
    return {"profile": given.profile} if given.profile else {}


def _disk(board: Board, facts: Mapping[str, Any], chosen: config.Config) -> Check:
    stored = sum(name.endswith(SUFFIX) for name in board.call("sizes", FOLDER))
    whole = room.whole_tests(stored_reaches(chosen), facts["free_bytes"], facts["disk_bytes"])
    found = (
        f"{facts['free_bytes'] // 1024:,} of {facts['disk_bytes'] // 1024:,} KB free; "
        f"{counted(stored, 'test')} stored, and room for {whole:,} whole ones"
    )
    if not whole:
        return Check("disk", False, found, "free it with `reachbelt pull --erase`")
    return Check("disk", True, found, FAT if board.call("is_fat", HOME) else "")


def _kernels(probe: InMemory, abi: mpy.Abi, family: str) -> Check:
    name, mend = f"{family} kernels", "install the newest MicroPython; if it stays, report it"
    best = "thumb" if _KERNELS[family] and abi.arch in mpy.THUMB else "viper"
    best = best if abi.arch else "plain"
    try:
        chosen, took_ms = probe.call("timed", "choose_kernels", family, timeout_s=SELF_TEST_S)
    except RemoteError as error:
        return Check(name, False, f"they did not run ({error.cause})", mend)
    if chosen != best:
        return Check(name, False, f"{best} failed, so the belt would use the slower {chosen}", mend)
    if chosen == "plain":
        return Check(name, None, "plain, which define the known answers, and are slow")
    return Check(name, True, f"{chosen}: known answers right, in {took_ms:,} ms")


def _installed(board: Board) -> Check:
    """Whether the flashed firmware loads, and its model gives its known answers."""
    slot, main = active_slot(board), board.read_if_there(MAIN) or b""
    if slot is None or not main.startswith(b'"""reachbelt'):
        return Check("firmware", None, "none is flashed", "run `reachbelt flash`")
    mend = "run `reachbelt flash` again"
    board.reset()
    for probe in ("staged", "doctor"):
        board.define(probe)
    try:
        bundle = board.call("load_slot", MAIN, f"{HOME}/{slot}", ["firmware_py.belt.app"])
        (passed, kernels), took_ms = board.call("timed", "try_model", bundle, timeout_s=SELF_TEST_S)
    except RemoteError as error:
        return Check("firmware", False, f"it does not load ({error.cause})", mend)
    if bundle is None:
        return Check("firmware", True, "collect mode")
    answers = "right" if passed else "wrong"
    found = f"its model loads and gives {answers} answers in {took_ms:,} ms, on {kernels} kernels"
    return judged("firmware", passed, found, mend)
