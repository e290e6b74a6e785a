"""What goes onto a board, and where. firmware_py/main.py reads this layout."""

import json
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..firmware_py.belt import roster as belt_roster
from ..firmware_py.drivers import config as belt_config
from ..firmware_py.drivers.profiles import PROFILES
from ..quantize.bundle import load_bundle
from ..recordings.formats.text import detect_encoding
from ..toolchain import mpy
from ..toolchain.pack import pack
from ..toolchain.sources import FIRMWARE
from .board import sha256

HOME = "reachbelt"
ACTIVE = f"{HOME}/active"
MAIN = "main.py"
CONFIG = "config.json"
ROSTER = belt_roster.PATH
PACK = "firmware.pack"
RECEIPT = "release.json"
LAYOUT_VERSION = 1

_SYNTHETIC = "this model was trained on synthetic people and scores nobody"
_NEVER_PACKED = ("firmware_py/probes/", "firmware_py/main.mpy")
# Collect mode does without these, which lets it fit a small disk, but for a few shared modules.
_FOR_SCORING = ("firmware_py/interpreter/", "firmware_py/scoring/")
_SHARED = (
    *(f"firmware_py/interpreter/{name}.mpy" for name in ("__init__", "errors", "runtime")),
    *(f"firmware_py/scoring/{name}.mpy" for name in ("__init__", "flags")),
)


@dataclass(frozen=True)
class Release:
    """The user's choices, checked. An empty `bundle` is collect mode; None leaves a file alone."""

    bundle: Mapping[str, bytes]
    directions: tuple[str, ...] = ()
    config: bytes | None = None
    roster: bytes | None = None
    profile: str | None = None
    notes: tuple[str, ...] = ()

    def slot_files(self, abi: mpy.Abi) -> dict[str, bytes]:
        """All that one slot holds, by its path there. main.py, though listed, goes to the root."""
        files = {PACK: pack(_modules(abi, bool(self.bundle))), MAIN: (FIRMWARE / MAIN).read_bytes()}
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
    files = load_bundle(bundle).belt_files() if bundle else {}
    scorer = json.loads(files["scorer.json"]) if files else {}
    notes = [_SYNTHETIC] if scorer.get("synthetic") else []
    settings = _with_profile(_read(config, notes), profile, str(config)) if config else None
    athletes = _checked_roster(roster, notes) if roster else None
    return Release(
        bundle=files,
        directions=tuple(scorer.get("directions", ())),
        config=settings,
        roster=athletes,
        profile=profile,
        notes=tuple(notes),
    )


def belt_modules() -> list[str]:
    """The modules that a belt imports in the course of a test, scoring apart."""
    sources = (
        path
        for name in ("belt", "drivers", "store")
        for path in (FIRMWARE / name).glob("[a-z]*.py")
    )
    return sorted(f"firmware_py.{path.parent.name}.{path.stem}" for path in sources)


def _modules(abi: mpy.Abi, scoring: bool) -> dict[str, bytes]:
    unused = _NEVER_PACKED if scoring else _NEVER_PACKED + _FOR_SCORING
    compiled = mpy.compile_firmware(abi)
    return {
        path: code
        for path, code in compiled.items()
        if path in _SHARED or not path.startswith(unused)
    }


def _read(path: Path, notes: list[str]) -> bytes:
    """A text file as the belt reads it: UTF-8, with line feeds."""
    try:
        data = path.read_bytes()
        encoding, guessed = detect_encoding(data, str(path))
        text = data.decode(encoding)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    except UnicodeError as error:
        raise InputError(f"{path}: is not text; save it as UTF-8") from error
    if guessed:
        notes.append(f"{path}: was read as {encoding}; if names come out wrong, save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n").encode()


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
    # MicroPython's json does not join the two halves of an escaped emoji.
    return json.dumps(settings, indent=2, ensure_ascii=False).encode() + b"\n"


def _checked_roster(path: Path, notes: list[str]) -> bytes:
    content = _read(path, notes)
    with tempfile.TemporaryDirectory(prefix="reachbelt-") as folder:
        (copy := Path(folder, ROSTER)).write_bytes(content)
        try:
            numbers = belt_roster.numbers(str(copy))
        except belt_roster.RosterError as error:
            raise InputError(f"{path}: {error}") from error
        if not numbers:
            notes.append(f"{path}: lists nobody, so athletes will be chosen by number")
        elif not any(belt_roster.find(number, str(copy)).leg_length_mm for number in numbers):
            notes.append(
                f"{path}: gives no leg_length_cm, so the belt cannot show reaches in centimetres"
            )
    return content
