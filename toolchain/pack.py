"""The compiled firmware as one file, since littlefs gives each file at least a block."""

from collections.abc import Mapping


def pack(modules: Mapping[str, bytes]) -> bytes:
    """The one-file archive that `Pack` in firmware_py/main.py mounts."""
    index, offset = "\n", 0
    for path, content in modules.items():
        index += f"{path.removeprefix('firmware_py').removesuffix('.mpy')} {offset}\n"
        offset += len(content)
    return f"{len(index)}\n{index}".encode() + b"".join(modules.values())
