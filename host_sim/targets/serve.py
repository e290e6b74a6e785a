"""A pseudo-terminal with real MicroPython behind it, for `flash`, `pull` and `doctor` to talk to.

On the Unix port a soft reset ends the process, and Ctrl-C is a signal. A relay makes up the
difference, so that mpremote sees what a board would show it.
"""

import json
import os
import select
import signal
import subprocess
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...common.errors import InputError
from . import unix

_CTRL_A = b"\x01"
_CTRL_C = b"\x03"
_PROMPT = b">>> "
_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n>"
# What the raw REPL says last when Ctrl-D asks for a soft reset. A board stays raw through it.
_RAW_RESET = b"OK\r\n"
# A Ctrl-C still unread after this long was meant for running code, not for the REPL.
_BUSY_S = 1.0
_POLL_S = 0.05
_WIRE_UP = """
import json, sys
sys.path.append(%r)
from virtual.workbench import install
install(json.loads(%r))
sys.path.pop()
del json, sys, install
"""


class ServedBoard:
    """A board whose disk is `folder`, waiting at its REPL on `port`. It does not run main.py.

    `boot` is code to run at every reset, as a board runs boot.py. `parts` are its hardware, as
    virtual/workbench.py takes them.
    """

    def __init__(self, folder: Path, boot: str = "", parts: Mapping[str, Any] | None = None):
        wire_up = _WIRE_UP % (str(Path(__file__).parents[1]), json.dumps(parts or {}))
        self._command = [*unix.command(), "-i", "-c", wire_up + boot]
        self.folder = folder
        self.port = ""
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self) -> "ServedBoard":
        import tty  # Not on Windows, where `unix.command` has already refused.

        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.folder}: cannot be made ({error.strerror}); choose another folder"
            ) from error
        # Holding the far end open keeps the terminal alive between clients.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.port = os.ttyname(self._far)
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stop.set()
        self._thread.join()
        os.close(self._near)
        os.close(self._far)

    def wait(self) -> None:
        """Serve until Ctrl-C."""
        try:
            self._thread.join()
        except KeyboardInterrupt:
            return

    def _serve(self) -> None:
        said = self._run(b"", raw=False)
        while not self._stop.is_set():
            said = self._run(b"MPY: soft reboot\r\n", raw=said.endswith(_RAW_RESET))

    def _run(self, greeting: bytes, raw: bool) -> bytes:
        """One life of MicroPython. Returns the last that it said."""
        unread, keyboard = os.pipe()
        os.set_blocking(keyboard, False)
        with subprocess.Popen(
            self._command,
            cwd=self.folder,
            env={**os.environ, "MICROPYINSPECT": "1", "MICROPYPATH": ".frozen"},
            stdin=unread,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        ) as process:
            assert process.stdout is not None
            screen = process.stdout.fileno()
            try:
                # Not before: while it starts, the child shares any port lock of this process.
                self._say(greeting)
                if raw:
                    os.write(keyboard, _CTRL_A)
                banner = self._read_until(screen, _RAW_BANNER if raw else _PROMPT)
                self._say(_RAW_BANNER if raw and banner.endswith(_RAW_BANNER) else banner)
                return self._relay(process.pid, screen, keyboard, unread)
            finally:
                process.kill()
                os.close(unread)
                os.close(keyboard)

    def _read_until(self, screen: int, ending: bytes) -> bytes:
        said = b""
        while not (said.endswith(ending) or self._stop.is_set()):
            if select.select([screen], [], [], _POLL_S)[0]:
                if not (data := os.read(screen, 4096)):
                    break
                said += data
        return said

    def _relay(self, pid: int, screen: int, keyboard: int, unread: int) -> bytes:
        said = typed = b""
        interrupt_at = None
        while not self._stop.is_set():
            waiting = [keyboard] if typed else []
            readable, writable, _ = select.select([self._near, screen], waiting, [], _POLL_S)
            if screen in readable:
                if not (data := os.read(screen, 4096)):
                    break
                said = (said + data)[-len(_RAW_RESET) :]
                self._say(data.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
            if writable:
                typed = typed[os.write(keyboard, typed) :]
            if self._near in readable:
                typed += os.read(self._near, 4096)
                if _CTRL_C in typed and interrupt_at is None:
                    interrupt_at = time.monotonic() + _BUSY_S
            if interrupt_at is not None and not typed:
                if not select.select([unread], [], [], 0)[0]:
                    interrupt_at = None
                elif time.monotonic() > interrupt_at:
                    os.kill(pid, signal.SIGINT)
                    interrupt_at = None
        return said

    def _say(self, data: bytes) -> None:
        """Like a board's USB port, this drops what nobody reads."""
        while data and select.select([], [self._near], [], _BUSY_S)[1]:
            data = data[os.write(self._near, data) :]
