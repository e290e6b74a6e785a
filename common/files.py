"""Writes that leave either the old content or the new, never half of it."""

import os
from pathlib import Path

from .errors import InputError


def write_file(path: Path, content: str | bytes) -> None:
    """Write to a temporary name, then rename. Missing folders are made."""
    data = content.encode() if isinstance(content, str) else content
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(data)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); choose another place or free some room"
        ) from error
