"""Reads and writes a bundle: the versioned folder that `build` makes. See docs/bundle.md."""

import io
import json
import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..common.errors import InputError
from ..firmware_py.scoring.settings import upgrade

if TYPE_CHECKING:
    from ..train.model.estimator import Estimator

FORMAT = "reachbelt-bundle"
VERSION = 2
INFO = "bundle.json"
SCORER = "scorer.json"
FLOAT_WEIGHTS = "float.npz"
SYNTHETIC_NOTE = "The model was trained on synthetic recordings, and scores nobody."
# With fewer, the quantile in train/validation/intervals.py cannot be raised as far as it should.
PEOPLE_FOR_90 = 13

_REBUILD = "copy the bundle again, or build it into a new folder"


def interval_note(people: int) -> str | None:
    """The caution for intervals that were learnt from so many people, if they need one."""
    if not 0 < people < PEOPLE_FOR_90:
        return None
    return (
        f"The scores' intervals were learnt from {people} people, too few to promise 90 %; "
        f"that takes {PEOPLE_FOR_90} or more."
    )


@dataclass(frozen=True, eq=False)
class Bundle:
    """A trained model, with all that a belt and `check` need of it.

    `info` is bundle.json. `files` holds the content of all the others, verified.
    """

    folder: Path
    info: dict[str, Any]
    files: dict[str, bytes]

    @cached_property
    def scorer(self) -> dict[str, Any]:
        """scorer.json, with the keys of the latest version."""
        return upgrade(json.loads(self.files[SCORER]))

    @property
    def synthetic(self) -> bool:
        return bool(self.scorer["synthetic"])

    @property
    def interval_note(self) -> str | None:
        """What to say beside a 90 % interval that too few people stand behind."""
        return interval_note(self.info["validation"]["subjects"])

    @property
    def checksum(self) -> str:
        """What a belt stores beside each score."""
        return sha256(self.files[SCORER]).hexdigest()[:16]

    @property
    def models(self) -> list[bytes]:
        """The int8 reach model, or one for each direction."""
        return [self.files[model["file"]] for model in self.scorer["models"]]

    def belt_files(self) -> dict[str, bytes]:
        return {name: content for name, content in self.files.items() if name != FLOAT_WEIGHTS}

    @cached_property
    def estimator(self) -> "Estimator":
        """The float model with its preprocessing. Only its predictions import TensorFlow."""
        import numpy as np

        from ..train.features.inputs import Preprocessing
        from ..train.features.squash import Squash
        from ..train.model.estimator import Estimator
        from ..train.model.linear import Linear
        from ..train.model.network import WEIGHT_ARRAYS, Network, Scale

        channels = self.scorer["channels"]
        preprocessing = Preprocessing(
            tuple(channel["name"] for channel in channels),
            self.scorer["normalise"],
            tuple(self.scorer["directions"]),
            [channel["typical"] for channel in channels],
            self.scorer["leg_length_mm"],
        )
        squash = Squash.from_rows([row for channel in channels for row in channel["squash"]])
        with np.load(io.BytesIO(self.files[FLOAT_WEIGHTS]), allow_pickle=False) as arrays:
            networks = [
                Network(
                    [arrays[f"{index}_{part}"] for part in range(WEIGHT_ARRAYS)], Scale(**scale)
                )
                for index, scale in enumerate(self.info["float_outputs"])
            ]
        linear = Linear(**self.scorer["linear"]) if self.scorer["linear"] else None
        return Estimator(preprocessing, squash, networks, linear)


def load_bundle(path: str | os.PathLike[str]) -> Bundle:
    """Open a bundle's folder, and verify every file in it."""
    folder = Path(path).parent if Path(path).name == INFO else Path(path)
    info = _read_info(folder)
    files = {}
    for name, digest in info["files"].items():
        try:
            files[name] = (folder / name).read_bytes()
        except OSError as error:
            raise InputError(f"{folder / name}: {error.strerror}; {_REBUILD}") from error
        if sha256(files[name]).hexdigest() != digest:
            raise InputError(f"{folder / name}: differs from its checksum in {INFO}; {_REBUILD}")
    try:
        upgrade(json.loads(files[SCORER]))
    except (KeyError, TypeError, json.JSONDecodeError) as error:
        raise InputError(f"{folder / SCORER}: does not describe a scorer; {_REBUILD}") from error
    except ValueError as error:
        raise InputError(f"{folder / SCORER}: {error}; upgrade reachbelt") from error
    return Bundle(folder, info, files)


def _read_info(folder: Path) -> dict[str, Any]:
    path = folder / INFO
    if not path.is_file():
        raise InputError(f"{folder}: has no {INFO}; give a folder that `reachbelt build` made")
    try:
        info = json.loads(path.read_bytes())
        known, later = info["format"] == FORMAT, info["version"] > VERSION
        if known and later:
            raise InputError(f"{path}: is a version {info['version']} bundle; upgrade reachbelt")
        whole = info.pop("sha256") == _digest(info)
        names = set(info["files"])
        plain = all(Path(name).name == name for name in names)
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        known = False
    if not (known and whole and plain and names >= {SCORER, FLOAT_WEIGHTS}):
        raise InputError(f"{path}: is damaged, edited, or does not describe a bundle; {_REBUILD}")
    return dict(info)


def _digest(info: Mapping[str, Any]) -> str:
    """Of the content and not its layout, which git or an editor may change."""
    return sha256(json.dumps(info, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def require_replaceable(folder: Path) -> None:
    """Refuse a place where writing a bundle would destroy anything but an older bundle."""
    if not folder.exists():
        existing = next(parent for parent in folder.absolute().parents if parent.exists())
        if not (existing.is_dir() and os.access(existing, os.W_OK)):
            raise InputError(f"{folder}: cannot be made in {existing}; choose another --out")
        return
    if not folder.is_dir():
        raise InputError(f"{folder}: is a file; give --out a new folder")
    try:
        own = {INFO, *_read_info(folder)["files"]}
    except InputError:
        own = set()
    if others := sorted({entry.name for entry in folder.iterdir()} - own - {".DS_Store"}):
        raise InputError(
            f"{folder}: holds {others[0]}, which is no bundle's; give --out a new folder"
        )
    if folder.resolve() == Path.cwd():
        raise InputError(f"{folder}: is the working folder; give --out a folder inside it")


def write_bundle(folder: Path, info: Mapping[str, Any], files: Mapping[str, bytes]) -> Bundle:
    """Write beside `folder`, then rename. An older bundle stays until the new one is whole."""
    require_replaceable(folder)
    digests = {name: sha256(content).hexdigest() for name, content in files.items()}
    described = {"format": FORMAT, "version": VERSION, **info, "files": digests}
    text = json.dumps({**described, "sha256": _digest(described)}, indent=1, allow_nan=False) + "\n"
    target = folder.resolve()
    new, old = (target.with_name(f".{target.name}.{os.getpid()}.{end}") for end in ("new", "old"))
    try:
        new.mkdir(parents=True)
        for name, content in {**files, INFO: text.encode()}.items():
            (new / name).write_bytes(content)
        if target.exists():
            target.rename(old)
        new.rename(target)
    except OSError as error:
        if old.exists() and not target.exists():
            old.rename(target)
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}); choose another place, or free room"
        ) from error
    finally:
        shutil.rmtree(new, ignore_errors=True)
    shutil.rmtree(old, ignore_errors=True)
    return load_bundle(folder)
