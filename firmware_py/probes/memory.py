"""Lets a board import the firmware from its heap, so that its disk is not touched.

It is sent as text. deploy/in_memory.py sends each module when an import first needs it.
"""

import io
import sys
from binascii import a2b_base64

_MOUNT = "/reachbelt-memory"
_FILE, _FOLDER = 0x8000, 0x4000
# By path; None until the module has been sent.
_modules: "dict[str, bytes | None]" = {}


class _Needed(BaseException):
    """Passes through the firmware's `except Exception`, as a missing module is no fault of its."""


class _Memory:
    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def stat(self, path: str) -> tuple:
        for name in _modules:
            if name == path or name.startswith(path + "/"):
                return (_FILE if name == path else _FOLDER,) + (0,) * 9
        raise OSError(2)  # ENOENT

    def open(self, path: str, mode: str) -> object:
        code = _modules[path]
        if code is None:
            raise _Needed(path)
        return io.BytesIO(code)


def offer(paths: "list[str]") -> None:
    import vfs

    for path in paths:
        _modules[path] = None
    vfs.mount(_Memory(), _MOUNT)
    sys.path.insert(0, _MOUNT)


def receive(path: str, text: bytes) -> None:
    _modules[path] = (_modules[path] or b"") + a2b_base64(text)


def attempt(function: str, *arguments: object) -> tuple:
    """The path of a module that the call needs and None, or else None and its result."""
    try:
        return None, globals()[function](*arguments)
    except _Needed as needed:
        return needed.args[0], None
