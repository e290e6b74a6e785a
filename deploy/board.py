"""A MicroPython board at the other end of mpremote's serial transport.

Names and contents reach the board only as literals made by `repr`, and its answers are read
only as literals. Paths are relative, since the disk is / on some ports and /flash on others.
"""

import ast
import base64
import hashlib
import io
import struct
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from ..common.errors import InputError
from ..common.progress import Progress
from ..toolchain.sources import FIRMWARE
from .port import find_port

CHUNK_BYTES = 1536
# The longest silence: a board that has to erase flash for a write still answers well within it.
TIMEOUT_S = 20.0
_OLDEST_MICROPYTHON = (1, 23)
_CTRL_C = b"\x03"
_CTRL_D = b"\x04"
# mpremote unpacks what a silent board did not send.
_LINK_ERRORS = (TransportError, OSError, struct.error)

# Is told the size of each piece that has been copied.
Advance = Callable[[int], None]


class RemoteError(InputError):
    """The board ran our code, and it raised."""

    def __init__(self, port: str, traceback: str):
        self.cause = traceback.strip().splitlines()[-1]
        full = self.cause in ("OSError: 28", "OSError: [Errno 28] ENOSPC")
        super().__init__(
            f"{port}: the board's disk is full; free it with `reachbelt pull --erase`"
            if full
            else f"{port}: the board answered {self.cause!r}; reset it and try again"
        )


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def copy_progress(progress: Progress, total_bytes: int) -> Advance:
    """Shows the copying of several files as one task."""
    done = 0

    def advance(size: int) -> None:
        nonlocal done
        done += size
        progress("Copying and verifying", done, total_bytes)

    return advance


def _unwatched(size: int) -> None:
    """The Advance that shows nothing."""


def micropython_version(facts: Mapping[str, Any]) -> str:
    return ".".join(map(str, facts["version"]))


def unfit(facts: Mapping[str, Any]) -> tuple[str, str] | None:
    """Why a board that describes itself so cannot be a belt, and the mend."""
    version = micropython_version(facts)
    if facts["name"] != "micropython" or facts["version"] < _OLDEST_MICROPYTHON:
        return f"runs {facts['name']} {version}", "install MicroPython 1.23 or later"
    if not facts["disk_bytes"]:
        # MicroPython 1.23 leaves a blank Nano RP2040 Connect unformatted.
        return f"has no disk under MicroPython {version}", "install 1.24 or later, which makes one"
    return None


class Board:
    """Made by `connect`. The functions that it calls are in firmware_py/probes/disk.py."""

    def __init__(self, transport: SerialTransport, port: str):
        self.port = port
        self._transport = transport

    def reset(self) -> None:
        """Stop whatever runs and empty the heap. In the raw REPL a reset does not run main.py."""
        # The first Ctrl-C can be lost in a boot, or in what an interrupted session left behind.
        for last in (False, False, True):
            try:
                # mpremote prints what it heard instead of a prompt, which would spoil --json.
                with redirect_stdout(io.StringIO()):
                    self._transport.enter_raw_repl(timeout_overall=TIMEOUT_S / 4)
                break
            except _LINK_ERRORS as error:
                if last:
                    raise InputError(
                        f"{self.port}: no MicroPython prompt; check the port, install "
                        "MicroPython 1.23 or later, or press the board's reset button"
                    ) from error
        self.define("disk")

    def define(self, probe: str) -> None:
        """Give the board the functions of one module of firmware_py/probes."""
        self._execute((FIRMWARE / "probes" / f"{probe}.py").read_text(encoding="utf-8"), TIMEOUT_S)

    def call(self, function: str, *arguments: object, timeout_s: float | None = None) -> Any:
        """Call a function that `define` gave the board, and return its result."""
        listed = ",".join(repr(argument) for argument in arguments)
        printed = self._execute(f"print(repr({function}({listed})))", timeout_s or TIMEOUT_S)
        try:
            return ast.literal_eval(printed.strip().splitlines()[-1])
        except (ValueError, SyntaxError, IndexError) as error:
            raise InputError(
                f"{self.port}: the board's answer is garbled; try another cable"
            ) from error

    def digest(self, path: str) -> str | None:
        """A file's SHA-256 as the board computes it, or None if there is no such file."""
        digest: str | None = self.call("digest", path)
        return digest

    def read(self, path: str, advance: Advance = _unwatched) -> bytes:
        """A whole file, verified against the board's hash of it."""
        data = bytearray()
        while text := self.call("read", path, len(data), CHUNK_BYTES):
            try:
                chunk = base64.b64decode(text)
            except ValueError:
                break
            data += chunk
            advance(len(chunk))
        self._verify(path, bytes(data))
        return bytes(data)

    def read_if_there(self, path: str) -> bytes | None:
        return self.read(path) if self.call("exists", path) else None

    def write(self, path: str, data: bytes, advance: Advance = _unwatched) -> None:
        """A whole file, with its folders, verified by reading it back on the board."""
        self.call("create", path)
        for start in range(0, len(data), CHUNK_BYTES):
            chunk = data[start : start + CHUNK_BYTES]
            self.call("write", base64.b64encode(chunk))
            advance(len(chunk))
        self.call("close")
        self._verify(path, data)

    def _verify(self, path: str, data: bytes) -> None:
        if self.digest(path) != sha256(data):
            raise InputError(
                f"{self.port}: {path} was changed in the copying; try again, or try another cable"
            )

    def _execute(self, code: str, timeout_s: float) -> str:
        try:
            printed, traceback = self._transport.exec_raw(code, timeout=timeout_s)
        except _LINK_ERRORS as error:
            raise InputError(
                f"{self.port}: the board stopped answering; plug it in again and repeat the "
                "command, as nothing is lost"
            ) from error
        if traceback.strip():
            raise RemoteError(self.port, traceback.decode(errors="replace"))
        return str(printed.decode(errors="replace"))


@contextmanager
def connect(port: str | None = None) -> Iterator[Board]:
    """The board, stopped at its raw REPL. It is restarted afterwards, whatever happened."""
    port = port or find_port()
    try:
        # With no timeout, mpremote waits for ever on a board that has gone.
        transport = SerialTransport(port, timeout=TIMEOUT_S / 4)
    except (TransportError, ValueError) as error:
        raise InputError(
            f"{port}: cannot be opened; check its name and your right to use it, "
            "and close any other program that has it open"
        ) from error
    try:
        transport.serial.write_timeout = TIMEOUT_S
        board = Board(transport, port)
        board.reset()
        yield board
    finally:
        with suppress(*_LINK_ERRORS):
            if transport.in_raw_repl:
                # After an interruption the board may be running our code, or still reading it.
                transport.serial.write(_CTRL_C)
                transport.exit_raw_repl()
                transport.serial.write(_CTRL_D)
                transport.read_until(1, b"soft reboot", timeout=1, timeout_overall=1)
        with suppress(*_LINK_ERRORS):
            transport.close()
        transport.serial.close()
