"""The simulated belt's disk, which lies in a folder between runs."""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path

from ...common.errors import InputError
from ...common.files import write_file
from ...firmware_py.belt import roster
from ...firmware_py.drivers import config as settings
from ...firmware_py.frame import DIRECTIONS
from ...firmware_py.store.store import FOLDER
from ...recordings.roster import read_roster
from ...recordings.write import manifest_csv
from ...toolchain.config_file import config_json, read_config
from ...toolchain.layout import ACTIVE, CONFIG, HOME, MAIN, ROSTER, SETTINGS
from ...toolchain.sources import FIRMWARE
from .people import Player

Files = dict[str, bytes]

BELT = "belt"
_TOP_LEVEL = (MAIN, *SETTINGS, FOLDER, "bundle", HOME)


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error


def read_disk(folder: Path) -> Files:
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): read_file(path) for path in paths}


def check_is_belt(folder: Path) -> None:
    """Refuse someone's own folder, since the simulator replaces files in it."""
    names = [path.name for path in folder.glob("*") if not path.name.startswith(".")]
    main = folder / MAIN
    is_ours = main.is_file() and read_file(main).startswith(b'"""reachbelt')
    if not is_ours and (main.exists() or any(not name.startswith(_TOP_LEVEL) for name in names)):
        raise InputError(f"{folder}: holds files that are no belt's; choose another --out")


def write_disk(folder: Path, files: Files, before: Files) -> None:
    """Change only what differs from `before`."""
    for name, content in files.items():
        if before.get(name) != content:
            write_file(folder / name, content)
    for top in ("bundle", HOME):
        if not any(name.startswith(f"{top}/") for name in files):
            shutil.rmtree(folder / top, ignore_errors=True)
    for name in before.keys() - files.keys():
        (folder / name).unlink(missing_ok=True)


def set_up(files: Files, bundle: Files) -> Files:
    """The same stored tests, with this main.py and this bundle, and no settings."""
    return {
        **{name: content for name, content in files.items() if name.startswith(f"{FOLDER}/")},
        MAIN: (FIRMWARE / MAIN).read_bytes(),
        **{f"bundle/{name}": content for name, content in bundle.items()},
    }


def settings_files(config: Path | None, athletes: Path | None, notes: list[str]) -> Files:
    """Those of a user's config.json and roster that are given, checked as `flash` checks them."""
    files = {CONFIG: read_config(config, notes)} if config else {}
    return files | ({ROSTER: read_roster(athletes, notes).content} if athletes else {})


def model_directions(files: Files) -> list[str] | None:
    """The bundle's directions. None in collect mode, or if damage will leave the belt in it."""
    slot = f"{HOME}/{files[ACTIVE].decode().strip()}/" if ACTIVE in files else ""
    try:
        return list(json.loads(files[f"{slot}bundle/scorer.json"])["directions"])
    except (LookupError, ValueError, TypeError):
        return None


def pico_config(directions: Sequence[str]) -> bytes:
    """The config.json of a Pico with these directions, and nothing else changed."""
    return config_json(
        {"version": settings.VERSION, "profile": "pico", "directions": list(directions)}
    )


def config_in_use(files: Files) -> settings.Config:
    """The belt's settings, or a Pico's usual ones, on which it reports that its file is bad."""
    try:
        return settings.parse(files.get(CONFIG, b"").decode())
    except ValueError:
        return settings.parse(pico_config(DIRECTIONS).decode())


def roster_csv(players: Sequence[Player]) -> bytes:
    def leg_cm(player: Player) -> str | None:
        low, high = roster.LEG_CM
        length = player.leg_length_cm
        return f"{length:.1f}" if length and low <= length <= high else None

    rows = {
        player.number: {
            "number": player.number,
            "name": " ".join(player.name.split()),
            "leg_length_cm": leg_cm(player),
        }
        for player in players
    }
    return manifest_csv(rows.values()).encode()
