"""Calls a probe that needs the firmware, on a board that may have none or no room for it."""

import base64
from typing import Any

from ..toolchain import mpy
from ..toolchain.sources import FIRMWARE, needed_by
from .board import CHUNK_BYTES, Board


class InMemory:
    """Resets the board and defines the probe. Modules go to its heap as they are imported."""

    def __init__(self, board: Board, abi: mpy.Abi, probe: str):
        self._board = board
        self._modules = {
            f"/{path}": code
            for path, code in mpy.compile_firmware(abi).items()
            if not path.startswith(("firmware_py/belt/", "firmware_py/probes/"))
        }
        board.reset()
        board.define("memory")
        board.define(probe)
        board.call("offer", list(self._modules))

    def call(self, function: str, *arguments: object, timeout_s: float | None = None) -> Any:
        """As `Board.call`, but it starts again after each module that it turns out to need."""
        while True:
            path, result = self._board.call("attempt", function, *arguments, timeout_s=timeout_s)
            if path is None:
                return result
            # What it imports goes with it, since each new start costs the board time.
            for source in sorted(needed_by([(FIRMWARE.parent / path[1:]).with_suffix(".py")])):
                self._send("/" + source.relative_to(FIRMWARE.parent).with_suffix(".mpy").as_posix())

    def _send(self, path: str) -> None:
        code = self._modules.pop(path, b"")
        for start in range(0, len(code), CHUNK_BYTES):
            piece = code[start : start + CHUNK_BYTES]
            self._board.call("receive", path, base64.b64encode(piece))
