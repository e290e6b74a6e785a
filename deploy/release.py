"""What goes onto a board: the user's choices, checked, and the files that they make."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from ..firmware_py.drivers.profiles import PROFILES
from ..firmware_py.interpreter.runtime import KERNEL_SETS
from ..quantize.bundle import Bundle, load_bundle
from ..recordings.roster import read_roster
from ..toolchain import mpy
from ..toolchain.config_file import checked_config, read_config
from ..toolchain.layout import CALIBRATIONS, CONFIG, LAYOUT_VERSION, MAIN, PACK, RECEIPT, ROSTER
from ..toolchain.pack import pack
from ..toolchain.sources import FIRMWARE, needed_by
from . import calibrations
from .board import sha256

_SYNTHETIC = "this model was trained on synthetic people and scores nobody"
_NEVER_PACKED = ("firmware_py/probes/", "firmware_py/main.mpy")
# Collect mode has only these and what they import, which lets it fit a small disk.
_TO_COLLECT = ("*.py", "belt/*.py", "drivers/*.py", "store/*.py", "scoring/*movement*.py")


@dataclass(frozen=True)
class Release:
    """The user's choices, checked. An empty `bundle` is collect mode; None leaves a file alone."""

    bundle: Mapping[str, bytes]
    directions: tuple[str, ...] = ()
    config: bytes | None = None
    roster: bytes | None = None
    profile: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def model(self) -> str | None:
        """The checksum that the belt will stamp on its scores."""
        return model_checksum(sha256(self.bundle["scorer.json"])) if self.bundle else None

    def slot_files(self, abi: mpy.Abi) -> dict[str, bytes]:
        """All that one slot holds, by its path there. main.py, though listed, goes to the root."""
        files = {PACK: pack(_modules(abi, bool(self.bundle))), MAIN: (FIRMWARE / MAIN).read_bytes()}
        files |= {f"bundle/{name}": content for name, content in self.bundle.items()}
        digests = {name: sha256(content) for name, content in files.items()}
        return {
            **files,
            RECEIPT: json.dumps({"version": LAYOUT_VERSION, "files": digests}).encode(),
        }

    def root_files(self, on_board: Mapping[str, bytes] | None = None) -> dict[str, bytes]:
        """The files of SETTINGS that change, given those that the board has.

        A profile alone keeps the other settings.
        """
        on_board = on_board or {}
        config = self.config
        if config is None and self.profile:
            config = checked_config(on_board.get(CONFIG), self.profile, f"the board's {CONFIG}")
        roster = on_board.get(ROSTER) if self.roster is None else self.roster
        athletes = calibrations.athletes_on_board(roster)
        listing = calibrations.tie(on_board.get(CALIBRATIONS), athletes, self.model) or None
        files = {CALIBRATIONS: listing, CONFIG: config, ROSTER: self.roster}
        return {name: content for name, content in files.items() if content is not None}


def model_checksum(scorer_sha256: str) -> str:
    return scorer_sha256[:16]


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
    notes = _notes_on_model(loaded) if loaded else []
    directions = tuple(loaded.scorer["directions"]) if loaded else ()
    settings = read_config(config, notes, profile) if config else None
    roster_csv = _checked_roster(roster, directions, notes) if roster else None
    return Release(
        bundle=loaded.belt_files() if loaded else {},
        directions=directions,
        config=settings,
        roster=roster_csv,
        profile=profile,
        notes=tuple(notes),
    )


def belt_modules() -> list[str]:
    """The modules that every belt imports in the course of a test, with or without a model."""
    sources = (
        path
        for name in ("belt", "drivers", "store")
        for path in (FIRMWARE / name).glob("[a-z]*.py")
        if not path.name.startswith("viper")
    )
    names = sorted(f"firmware_py.{path.parent.name}.{path.stem}" for path in sources)
    return [*names, "firmware_py.scoring.movement"]


def _notes_on_model(bundle: Bundle) -> list[str]:
    """Why its scores should not be relied on."""
    notes = [_SYNTHETIC] if bundle.synthetic else []
    validation = bundle.info["validation"]
    model, guess = (validation[name]["value"] for name in ("float_mape", "baseline_mape"))
    # A bundle of the first release holds no verdict.
    if model < guess and validation.get("verdict", "better") == "better":
        return notes
    return [
        *notes,
        f"this model is not {'yet surely ' * (model < guess)}better than guessing: it errs by "
        f"{model:.1f} % on people it had not seen, and each direction's mean by {guess:.1f} %; "
        "rely on the tape, and collect more",
    ]


def _for_other_models(path: str) -> bool:
    """Whether a module serves only operators that no bundle's models have."""
    folder, name = path.removesuffix(".mpy").rsplit("/", 1)
    if folder.endswith("interpreter/operators"):
        return name not in ("__init__", "dense", "lstm", "reshape", "strided_slice", "strides")
    families = ("elementwise", "softmax", "table", "window")
    family = name.split("_", 1)[-1] if name.startswith(KERNEL_SETS) else name
    return folder.endswith("interpreter/kernels") and family in families


def _modules(abi: mpy.Abi, scoring: bool) -> dict[str, bytes]:
    patterns = ("**/*.py",) if scoring else _TO_COLLECT
    wanted = needed_by(source for pattern in patterns for source in FIRMWARE.glob(pattern))
    if abi == mpy.PICO:
        # The assembly is proven on this core, so viper kernels would only take a test's room.
        wanted -= {
            source
            for source in wanted
            if source.name.startswith("viper") and any(source.parent.glob("thumb*.py"))
        }
    return {
        path: code
        for path, code in mpy.compile_firmware(abi).items()
        if (FIRMWARE.parent / path).with_suffix(".py") in wanted
        and not (path.startswith(_NEVER_PACKED) or _for_other_models(path))
    }


def _checked_roster(path: Path, directions: tuple[str, ...], notes: list[str]) -> bytes:
    roster = read_roster(path, notes)
    athletes = roster.athletes
    if directions and (unknown := calibrations.unknown_column(athletes, directions)):
        raise InputError(
            f"{path}: {unknown}_belt_cm would never be used, as the model's directions are "
            f"{', '.join(directions)}; name each once, as in {directions[0]}_belt_cm"
        )
    if not athletes:
        notes.append(f"{path}: lists nobody, so athletes will be chosen by number")
    elif not any(athlete.leg_length_mm for athlete in athletes):
        notes.append(
            f"{path}: gives no leg_length_cm, so the belt cannot show reaches in centimetres"
        )
    return roster.content
