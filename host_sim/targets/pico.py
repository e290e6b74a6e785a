"""An emulated Raspberry Pi Pico (rp2040py) that runs the stock MicroPython image.

Its words are 32 bits, its floats single and its small integers 31 bits, as on a board. It counts
the core's cycles at 125 MHz, and leaves out flash wait states.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

from rp2040py.boards import build_rp2040
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.execute_batch import execute_batch
from rp2040py.simulator import Simulator
from rp2040py.usb.cdc import USBCDC
from rp2040py.utils.logging import ConsoleLogger, LogLevel

from ...common.errors import InputError
from ...toolchain import disk_image, mpy
from ...toolchain.uf2 import FLASH_BYTES
from .pico_image import find_image, read_image
from .target import NO_FILES, BoardError

CLOCK_HZ = 125_000_000
CYCLES_PER_US = CLOCK_HZ // 1_000_000

_FILES = slice(disk_image.PICO_OFFSET, FLASH_BYTES)

_BOOT_S = 2.0
_ASK_VERSIONS = "from sys import implementation as i; print(getattr(i, '_mpy', 0), *i.version)"
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"


class Machine:
    """One Pico, which runs only inside `step`: there are no threads, and runs repeat exactly.

    Attach devices to `mcu` (`mcu.i2c[0].on_connect`, `mcu.gpio[2]`, `mcu.clock`). The USB serial
    port is `send` and `received`.
    """

    def __init__(self, uf2: Path | None = None, files: Mapping[str, bytes] = NO_FILES):
        self.uf2 = find_image(uf2)
        blocks = read_image(self.uf2)
        self.mcu = build_rp2040("pico")
        self.mcu.logger = ConsoleLogger(LogLevel.ERROR)
        self.mcu.load_bootrom(BOOTROM_B1)
        for offset, payload in blocks:
            self.mcu.flash[offset : offset + len(payload)] = payload
        self.mcu.flash[_FILES] = disk_image.make_image(files)
        self.received = bytearray()
        self.connected = False
        self._unsent = bytearray()
        self._simulator = Simulator(rp2040=self.mcu)
        self._simulator.stopped = False
        self._serial = USBCDC(self.mcu.usb_ctrl)
        self._serial.on_serial_data = self.received.extend
        self._serial.on_device_connected = lambda: setattr(self, "connected", True)
        self.mcu.watchdog.on_watchdog_trigger = lambda: self.reset(from_watchdog=True)
        self.mcu.leave_reset()

    @property
    def time_s(self) -> float:
        return float(self.mcu.clock.nanos) / 1e9

    def reset(self, from_watchdog: bool = False) -> None:
        """Restart at once, as after a power cut. The flash and what is attached stay."""
        self.connected = False
        self._unsent.clear()
        self.mcu.enter_reset(from_watchdog=from_watchdog)
        self.mcu.leave_reset()
        self._simulator.stopped = False

    def send(self, data: bytes) -> None:
        self._unsent += data

    def step(self) -> None:
        """Run for about 5 ms of this computer's time."""
        queue = self._serial.tx_fifo
        while self.connected and self._unsent and not queue.full:
            queue.push(self._unsent.pop(0))
        execute_batch(self._simulator, 1)
        if self._simulator.stopped:
            raise BoardError(f"the emulated Pico crashed at address {self.mcu.core.pc:#x}")

    def run_until(self, done: Callable[[], bool], limit_s: float) -> bool:
        """False if `limit_s` of emulated time pass first."""
        deadline_s = self.time_s + limit_s
        while not done():
            before_s = self.time_s
            self.step()
            # Time stands still only when the core sleeps with nothing left to wake it.
            if self.time_s > deadline_s or self.time_s == before_s:
                return done()
        return True

    def execute(self, code: str, limit_s: float = float("inf")) -> str:
        """Interrupt whatever is running, run code in the raw REPL and return what it printed."""
        started = self.run_until(lambda: self.connected, _BOOT_S)
        self.received.clear()
        self.send(b"\r\x03\x01")
        if not (started and self.run_until(lambda: _RAW_PROMPT in self.received, 10 * _BOOT_S)):
            raise BoardError("the emulated Pico gave no MicroPython prompt")
        self.received.clear()
        self.send(code.encode() + b"\x04")
        if not self.run_until(lambda: self.received.endswith(b"\x04>"), limit_s):
            raise BoardError(f"the emulated Pico did not finish in {limit_s} s of its own time")
        reply = self.received.decode(errors="replace").replace("\r\n", "\n")
        printed, _, trace = reply.removeprefix("OK").removesuffix("\x04>").rpartition("\x04")
        if trace:
            raise BoardError(trace.strip())
        return printed

    def files(self) -> dict[str, bytes]:
        """All that the flash's file system holds now, by path."""
        return disk_image.read_files(bytes(self.mcu.flash[_FILES]))


class PicoTarget:
    """Runs scripts against the firmware's .mpy files, the same that `flash` sends to a Pico."""

    name = "MicroPython (emulated Pico)"

    def __init__(self, uf2: Path | None = None, limit_s: float = float("inf")):
        self.uf2 = find_image(uf2)
        self._limit_s = limit_s
        try:
            reply = Machine(self.uf2).execute(_ASK_VERSIONS, _BOOT_S)
        except BoardError as error:
            raise InputError(
                f"{self.uf2}: no MicroPython prompt came from this image; use the RPI_PICO one"
            ) from error
        mpy_word, *version = reply.split()
        self.micropython = ".".join(version[:3])
        self.firmware = mpy.compile_firmware(mpy.Abi.from_mpy(int(mpy_word)))

    def machine(self, files: Mapping[str, bytes] = NO_FILES) -> Machine:
        """A new Pico that holds the firmware and these files, and has not started yet."""
        library = {f"lib/{name}": content for name, content in self.firmware.items()}
        return Machine(self.uf2, {**library, **files})

    def run(self, script: str, files: Mapping[str, bytes] = NO_FILES) -> str:
        machine = self.machine({**files, "lib/script.py": script.encode()})
        return machine.execute("execfile('/lib/script.py')", self._limit_s)
