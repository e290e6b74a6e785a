"""A user's config.json, checked by the belt's own parser and written as the belt reads it."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..firmware_py.drivers import config
from ..recordings.formats.text import detect_encoding


def read_config(path: Path, notes: list[str], profile: str | None = None) -> bytes:
    """The file in any common encoding, as UTF-8, with this profile if one is given."""
    try:
        data = path.read_bytes()
        encoding, guessed = detect_encoding(data, str(path))
        text = data.decode(encoding)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    except UnicodeError as error:
        raise InputError(f"{path}: is not text; save it as UTF-8") from error
    if guessed:
        notes.append(f"{path}: was read as {encoding}; if it comes out wrong, save it as UTF-8")
    # Line feeds, so that an error names the right line.
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return checked_config(text.encode(), profile, str(path))


def checked_config(text: bytes | None, profile: str | None, name: str) -> bytes:
    """`text` with this profile if one is given; None is no file yet. `name` is for messages."""
    try:
        settings = {"version": config.VERSION} if text is None else json.loads(text)
    except ValueError as error:
        raise InputError(f"{name}: is not JSON ({error}); mend it and pass --config") from error
    if profile and isinstance(settings, dict):
        settings["profile"] = profile
    try:
        config.resolve(settings)
    except config.ConfigError as error:
        raise InputError(f"{name}: {error}") from error
    return config_json(settings)


def config_json(settings: Mapping[str, Any]) -> bytes:
    # MicroPython's json does not join the two halves of an escaped emoji.
    return json.dumps(settings, indent=2, ensure_ascii=False).encode() + b"\n"
