"""Writes that leave either the old content or the new, never half of it."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from .errors import InputError


def write_file(path: Path, content: str | bytes) -> None:
    """Write to a temporary name, then rename. Missing folders are made, and permissions kept."""
    data = content.encode() if isinstance(content, str) else content
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as stream:
                # Before the content, which a private file must not show even for a moment.
                _copy_permissions(path, temporary)
                stream.write(data)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}); choose another place or free some room"
        ) from error


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as there is an old file, and its file system and our rights allow."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            status = old.stat()
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)
    with suppress(OSError):
        shutil.copymode(old, new)
