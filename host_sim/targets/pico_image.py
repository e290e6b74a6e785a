"""Find the stock MicroPython image for the Raspberry Pi Pico."""

import hashlib
import http.client
import os
import urllib.request
from pathlib import Path

from ...common.errors import InputError
from ...common.files import write_file
from ...toolchain.uf2 import FLASH_BYTES, decode

URL = "https://micropython.org/resources/firmware/RPI_PICO-20250415-v1.25.0.uf2"
SHA256 = "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864"
_MEND = "download it from micropython.org/download/RPI_PICO and pass --uf2 FILE"


def find_image(uf2: Path | None = None) -> Path:
    """The file given, or else the one that REACHBELT_UF2 names, or else a download, made once."""
    if uf2 is not None:
        return uf2
    if named := os.environ.get("REACHBELT_UF2"):
        return Path(named)
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    path = cache / "reachbelt" / URL.rpartition("/")[2]
    if not (path.is_file() and _is_stock(path.read_bytes())):
        write_file(path, _download())
    return path


def _is_stock(image: bytes) -> bool:
    return hashlib.sha256(image).hexdigest() == SHA256


def _download() -> bytes:
    try:
        with urllib.request.urlopen(URL, timeout=30) as response:
            image: bytes = response.read(2 * FLASH_BYTES)
    except (OSError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        raise InputError(f"{URL}: the Pico image cannot be fetched ({reason}); {_MEND}") from error
    if not _is_stock(image):
        raise InputError(f"{URL}: what came is not the expected Pico image; {_MEND}")
    return image


def read_image(path: Path) -> list[tuple[int, bytes]]:
    """A UF2 file's blocks, each with its offset in the flash."""
    try:
        return decode(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path}: the Pico image cannot be read ({error.strerror}); {_MEND}"
        ) from error
    except ValueError as error:
        raise InputError(f"{path}: {error}; {_MEND}") from error
