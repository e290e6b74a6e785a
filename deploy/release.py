"""What goes onto a board, and where. firmware_py/main.py reads this layout."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..firmware_py.belt import roster as belt_roster
from ..firmware_py.drivers import config as belt_config
from ..firmware_py.drivers.profiles import PROFILES
from ..host_sim import mpy
from ..host_sim.target import FIRMWARE
from ..quantize.bundle import load_bundle
from .board import sha256

HOME = "reachbelt"
ACTIVE = f"{HOME}/active"
MAIN = "main.py"
CONFIG = "config.json"
ROSTER = belt_roster.PATH
PACK = "firmware.pack"
RECEIPT = "release.json"
LAYOUT_VERSION = 1


@dataclass(frozen=True)
class Release:
    """The user's choices, checked. An empty `bundle` is collect mode; None leaves a file alone."""

    bundle: Mapping[str, bytes]
    synthetic: bool = False
    config: bytes | None = None
    roster: bytes | None = None
    profile: str | None = None

    def slot_files(self, abi: mpy.Abi) -> dict[str, bytes]:
        """All that one slot holds, by its path there. main.py moves to the root at the end."""
        files = {PACK: pack(_modules(abi)), MAIN: (FIRMWARE / MAIN).read_bytes()}
        files |= {f"bundle/{name}": content for name, content in self.bundle.items()}
        digests = {name: sha256(content) for name, content in files.items()}
        return {
            **files,
            RECEIPT: json.dumps({"version": LAYOUT_VERSION, "files": digests}).encode(),
        }

    def root_files(self, board_config: bytes | None = None) -> dict[str, bytes]:
        """config.json and roster.csv, where they change. A profile alone keeps other settings."""
        config = self.config
        if config is None and self.profile:
            config = _with_profile(board_config, self.profile, f"the board's {CONFIG}")
        files = {CONFIG: config, ROSTER: self.roster}
        return {name: content for name, content in files.items() if content is not None}


def prepare(
    bundle: Path | None,
    config: Path | None = None,
    roster: Path | None = None,
    profile: str | None = None,
) -> Release:
    """Read and check every input with the belt's own parsers, before a board is touched."""
    if profile is not None and profile not in PROFILES:
        raise InputError(f"--board {profile}: no such profile; choose {', '.join(PROFILES)}")
    loaded = load_bundle(bundle) if bundle else None
    files = loaded.belt_files() if loaded else {}
    return Release(
        bundle=files,
        synthetic=bool(files and json.loads(files["scorer.json"]).get("synthetic")),
        config=_with_profile(_read(config), profile, str(config)) if config else None,
        roster=_checked_roster(roster) if roster else None,
        profile=profile,
    )


def pack(modules: Mapping[str, bytes]) -> bytes:
    """The one-file archive that `Pack` in firmware_py/main.py mounts."""
    index, offset = "\n", 0
    for path, content in modules.items():
        index += f"/{path} {offset}\n"
        offset += len(content)
    return f"{len(index)}\n{index}".encode() + b"".join(modules.values())


def _modules(abi: mpy.Abi) -> dict[str, bytes]:
    host_only = ("firmware_py/probes/", "firmware_py/main.mpy")
    compiled = mpy.compile_firmware(abi)
    return {path: code for path, code in compiled.items() if not path.startswith(host_only)}


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error


def _with_profile(text: bytes | None, profile: str | None, name: str) -> bytes:
    try:
        settings = {"version": belt_config.VERSION} if text is None else json.loads(text)
    except ValueError as error:
        raise InputError(f"{name}: is not JSON ({error}); mend it and pass --config") from error
    if profile and isinstance(settings, dict):
        settings["profile"] = profile
    try:
        belt_config.resolve(settings)
    except belt_config.ConfigError as error:
        raise InputError(f"{name}: {error}") from error
    return json.dumps(settings, indent=2).encode() + b"\n"


def _checked_roster(path: Path) -> bytes:
    content = _read(path)
    try:
        belt_roster.numbers(str(path))
    except belt_roster.RosterError as error:
        raise InputError(f"{path}: {error}") from error
    return content
