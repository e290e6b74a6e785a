"""Installs a release beside the running one, tries it, and then switches with one rename.

Until that rename the old version is whole and is the one that boots. Nothing here names the
folder of stored tests. See docs/flashing.md.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count

from ..common.errors import InputError
from ..common.progress import Progress, silent
from ..toolchain.layout import (
    ACTIVE,
    CALIBRATIONS,
    CONFIG,
    HOME,
    LAYOUT_VERSION,
    MAIN,
    RECEIPT,
    ROSTER,
    SETTINGS,
    SLOTS,
)
from ..toolchain.mpy import Abi
from . import calibrations
from .advice import advise
from .board import Board, RemoteError, copy_progress, micropython_version, sha256, unfit
from .release import Release, belt_modules, model_checksum

# Files wait here for their rename. If power is cut in a rename, the littlefs of MicroPython 1.26
# and later hides the next file of the source folder until something is written: were that a
# slot, the belt would boot without its firmware or its bundle.
_INCOMING = f"{HOME}/incoming"
# With no fast kernels a Pico takes tens of seconds over each known input.
SELF_TEST_S = 900.0
# littlefs takes two blocks for a folder, and a few more while it rewrites one.
_SPARE_BLOCKS = 12


@dataclass
class Flashed:
    """What a flash did.

    `failure` is None once the new version is the active one.
    """

    port: str
    machine: str
    micropython: str
    arch: str
    slot: str
    bytes_sent: int
    kernels: str | None = None
    failure: str | None = None
    kept_main: str | None = None
    room_for_tests: int | None = None
    notes: list[str] = field(default_factory=list)


def flash(board: Board, release: Release, progress: Progress = silent) -> Flashed:
    facts = board.call("describe")
    if fault := unfit(facts):
        raise InputError(f"{board.port}: {'; '.join(fault)}")
    progress("Compiling", 0, 0)
    abi = Abi.from_mpy(facts["mpy"])
    old, new = SLOTS if active_slot(board) == SLOTS[0] else reversed(SLOTS)
    on_board = _settings(board, old)
    root = release.root_files(on_board)
    slot = release.slot_files(abi)
    # On a first flash nothing changes for the board until main.py lands, so that goes last.
    root[MAIN] = slot.pop(MAIN)

    our_mains = {sha256(root[MAIN]), *(_installed(board, either, MAIN) for either in SLOTS)}
    folder = f"{HOME}/{new}"
    files = {f"{folder}/{name}": content for name, content in slot.items()}
    files |= {f"{_INCOMING}/{name}": content for name, content in root.items()}
    files[f"{_INCOMING}/active"] = new.encode()
    size = sum(len(content) for content in files.values())
    version, arch = micropython_version(facts), abi.arch or "bytecode"
    result = Flashed(board.port, facts["machine"], version, arch, new, size)
    result.notes += release.notes

    _remove(board, folder)
    _check_room(board, files)
    advance = copy_progress(progress, size)
    for path, content in files.items():
        board.write(path, content, advance)

    progress("Running known inputs on the board", 0, 0)
    result.kernels, result.failure = _try(board, folder, CONFIG in root)
    if result.failure:
        board.reset()
        _remove(board, folder)
        return result

    progress("Switching over", 0, 0)
    if board.digest(MAIN) not in (None, *our_mains):
        result.kept_main = _keep_main(board)
        result.notes.append(f"the board had another main.py; it is kept as {result.kept_main}")
    board.call("rename", f"{_INCOMING}/active", ACTIVE)
    # Settings follow the switch, as new firmware reads old settings.
    for name in root:
        board.call("rename", f"{_INCOMING}/{name}", name)
    _remove(board, f"{HOME}/{old}")
    result.room_for_tests, advice = advise(board, release, {**on_board, **root})
    result.notes += advice
    return result


def active_slot(board: Board) -> str | None:
    """The one of SLOTS that the board boots, if any."""
    name = (board.read_if_there(ACTIVE) or b"").strip().decode(errors="replace")
    return name if name in SLOTS else None


def _remove(board: Board, slot_folder: str) -> None:
    """Remove a slot, and any files that still wait for their rename."""
    for folder in (_INCOMING, slot_folder):
        board.call("remove", folder)


def _settings(board: Board, slot: str) -> dict[str, bytes]:
    """The board's settings, with its calibrations tied to the model that it has had until now."""
    found = {name: data for name in SETTINGS if (data := board.read_if_there(name)) is not None}
    if scorer := _installed(board, slot, "bundle/scorer.json"):
        athletes = calibrations.athletes_on_board(found.get(ROSTER))
        listing = calibrations.tie(found.get(CALIBRATIONS), athletes, model_checksum(scorer))
        found[CALIBRATIONS] = listing
    return found


def _installed(board: Board, slot: str, name: str) -> str | None:
    """The hash of a file as it came with a slot. A main.py that differs is the user's own work."""
    try:
        receipt = json.loads(board.read_if_there(f"{HOME}/{slot}/{RECEIPT}") or b"")
        if receipt["version"] > LAYOUT_VERSION:
            raise InputError(
                f"{board.port}: was flashed by a newer release of reachbelt; upgrade this one"
            )
        return str(receipt["files"][name])
    except (ValueError, KeyError, TypeError):
        return None


def _check_room(board: Board, files: Mapping[str, bytes]) -> None:
    facts = board.call("describe")
    block = facts["block_bytes"]
    needed = (sum(len(content) // block + 1 for content in files.values()) + _SPARE_BLOCKS) * block
    if facts["free_bytes"] < needed:
        raise InputError(
            f"{board.port}: has {facts['free_bytes'] // 1024} KB free and the new version needs "
            f"{needed // 1024} KB beside the old; make room with `reachbelt pull --erase`, "
            "or see Room in docs/flashing.md"
        )


def _try(board: Board, folder: str, new_config: bool) -> tuple[str | None, str | None]:
    """The kernels that the staged version chose, and why it is unfit if it is."""
    board.reset()
    board.define("staged")
    try:
        bundle = board.call(
            "load_slot", f"{_INCOMING}/{MAIN}", folder, belt_modules(), timeout_s=SELF_TEST_S
        )
        if refusal := board.call("try_pins", f"{_INCOMING}/{CONFIG}" if new_config else CONFIG):
            return None, f"{refusal}; name this board with --board, or its pins with --config"
        passed, kernels = board.call("try_model", bundle, timeout_s=SELF_TEST_S)
    except RemoteError as error:
        return None, f"it did not start on the board ({error.cause})"
    return kernels, None if passed else "the board gave wrong answers to the bundle's known inputs"


def _keep_main(board: Board) -> str:
    """Copy the user's main.py to a name that holds nothing else."""
    content = board.read(MAIN)
    names = (f"main.kept-{number}.py" for number in count(1))
    name = next(name for name in names if board.digest(name) in (None, sha256(content)))
    board.write(f"{_INCOMING}/kept", content)
    board.call("rename", f"{_INCOMING}/kept", name)
    return name
