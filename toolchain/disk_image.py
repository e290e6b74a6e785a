"""A board's littlefs disk as one block of bytes: made from files, and read back."""

from collections.abc import Mapping

from littlefs import LittleFS, LittleFSError, UserContext

from ..common.errors import InputError
from .uf2 import FLASH_BYTES

BLOCK_BYTES = 4096
# The RPI_PICO build keeps its file system in the last 1,408 KB of the flash.
PICO_BLOCKS = 352
PICO_OFFSET = FLASH_BYTES - PICO_BLOCKS * BLOCK_BYTES


def _file_system(image: bytearray, disk_version: int = 0) -> LittleFS:
    return LittleFS(
        UserContext(buffer=image),
        mount=False,
        block_size=BLOCK_BYTES,
        block_count=len(image) // BLOCK_BYTES,
        prog_size=256,
        disk_version=disk_version,
    )


def make_image(files: Mapping[str, bytes], blocks: int = PICO_BLOCKS) -> bytearray:
    """A littlefs image that holds the files."""
    image = bytearray(b"\xff" * (blocks * BLOCK_BYTES))
    # Any MicroPython mounts disk version 2.0, and upgrades it at its first write.
    disk = _file_system(image, disk_version=0x20000)
    disk.format()
    disk.mount()
    try:
        for name, content in files.items():
            if folder := name.rpartition("/")[0]:
                disk.makedirs(folder, exist_ok=True)
            with disk.open(name, "wb") as file:
                file.write(content)
    except LittleFSError as error:
        raise InputError(
            f"{sum(map(len, files.values())):,} bytes of files do not fit in the board's flash; "
            "use less data"
        ) from error
    disk.unmount()
    return image


def read_files(image: bytes) -> dict[str, bytes]:
    """All that a littlefs image holds, by path."""
    disk = _file_system(bytearray(image))
    disk.mount()
    found = {}
    for folder, _, names in disk.walk("/"):
        for name in names:
            path = f"{folder}/{name}".strip("/")
            with disk.open(path, "rb") as file:
                found[path] = file.read()
    return found
