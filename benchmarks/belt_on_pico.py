"""The whole belt on the emulated Pico: its heap, its first prompt and its time to a score.

    python benchmarks/belt_on_pico.py [BUNDLE] [--heap BYTES]

The emulator is slow, so `sim` makes the practice and 17 recorded reaches. The Pico gets that log
and the files that `flash` sends. It resumes the test, records the last reach, scores all 18, shows
the results and offers the next athlete. With no BUNDLE the belt collects. Exits 1 if the test does
not finish, or the belt holds too much or is too slow.
--heap takes away all but so many bytes, to try a smaller board.
"""

import argparse
import ast
import inspect
import math
import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from reachbelt.deploy.image import disk_files
from reachbelt.deploy.release import prepare
from reachbelt.firmware_py.frame import DIRECTIONS
from reachbelt.host_sim.simulator import disk as sim_disk
from reachbelt.host_sim.simulator import people as sim_people
from reachbelt.host_sim.simulator.plan import Scenario, make_plan
from reachbelt.host_sim.simulator.run import simulate
from reachbelt.host_sim.targets.pico import Machine
from reachbelt.host_sim.targets.unix import UnixTarget
from reachbelt.host_sim.virtual import display_reader
from reachbelt.host_sim.virtual.i2c import attach
from reachbelt.host_sim.virtual.mpu import FIFO_COUNT_H, VirtualMpu
from reachbelt.host_sim.virtual.oled import VirtualSsd1306
from reachbelt.host_sim.virtual.tester import Tester
from reachbelt.host_sim.virtual.wearer import Wearer
from reachbelt.toolchain import mpy

PROBE_PIN, NAP_PIN = 2, 3
NAP_MS = 20
LAST_REACH = 24 + 18  # The practice, then the recorded reaches.
MOST_BOOT_S, MOST_SCORE_S, MOST_HELD_BYTES = 4.0, 1.0, 150 * 1024
SCENARIO = Scenario([2], moves=False, sensor_errors=True, rest_s=1)
# Ballast can take a part of the heap, and an edge on the probe pin prints what is held.
# MicroPython 1.25 spins while it sleeps, so the belt's naps move the emulator's clock instead.
BOOT = f"""
import gc, machine, sys, time as real
nap = machine.Pin({NAP_PIN}, machine.Pin.OUT)
class time:
    ticks_ms, ticks_us, ticks_add = real.ticks_ms, real.ticks_us, real.ticks_add
    ticks_diff, sleep_us = real.ticks_diff, real.sleep_us
    def sleep_ms(ms):
        while ms >= {NAP_MS}:
            nap.toggle()
            ms -= {NAP_MS}
        if ms:
            real.sleep_ms(ms)
sys.modules["time"] = time
del time
def weigh(pin):
    gc.collect()
    print("held", gc.mem_alloc() - base)
machine.Pin({PROBE_PIN}, machine.Pin.IN).irq(weigh, machine.Pin.IRQ_RISING)
base = ballast = 0
gc.collect()
ballast = bytearray(max(0, gc.mem_free() - %d))
gc.collect()
base = gc.mem_alloc()
"""


class TimedMpu(VirtualMpu):
    """Notes the longest that its FIFO went unread while it was filling."""

    longest_us = _read_us = 0

    def read_register(self, register: int) -> int:
        if register == FIFO_COUNT_H:
            now_us = self.clock()
            self.longest_us = max(self.longest_us, now_us - (self._read_us or now_us))
            self._read_us = now_us
        return super().read_register(register)


class PicoWorld:
    """What the tester needs of a world, with the emulated Pico in it."""

    def __init__(self, machine: Machine, plan: dict[str, Any]):
        self.machine = machine
        self.wearer = Wearer(plan["frames"], plan["axes"])
        self.sensor = TimedMpu(self.now_us, self.wearer.motion, plan["clock_error"])
        self.sensor.gains, self.sensor.offsets = plan["gains"], plan["offsets"]
        self.naps = 0
        # From power-on; and from the last nap of a reach to the first with its score on show.
        self.first_prompt_s = self.score_s = self.finishing_s = self.starting_s = float("nan")
        self._woke_s = self._resumed_s = 0.0
        self._writes = 0
        self._shown: list[str] = []
        self._display = VirtualSsd1306()
        self._lines: list[str] = []
        self._letters = ast.literal_eval(
            UnixTarget().run(inspect.getsource(display_reader) + "print(font())")
        )
        attach(machine.mcu.i2c[0], [self.sensor, self._display])
        gpio = machine.mcu.gpio
        for name in ("button", "sda", "scl"):
            gpio[plan["pins"][name]].set_input_value(True)
        self._button = gpio[plan["pins"]["button"]]
        gpio[NAP_PIN].add_listener(self._nap)

    @property
    def finishing(self) -> bool:
        return "All done" in self._shown

    def now_us(self) -> int:
        return int(self.machine.time_s * 1e6)

    def now_ms(self) -> int:
        return self.now_us() // 1000

    def state(self, since_ms: int) -> tuple | None:
        return display_reader.state(self._lines, list(DIRECTIONS))

    def press(self, pressed: bool) -> None:
        self._button.set_input_value(not pressed)
        self._lines = []

    def tell(self, kind: str, **fields: Any) -> None:
        print(f"{self.machine.time_s:5.2f} s, {kind} {fields}", file=sys.stderr)
        self.tell_heap()

    def tell_heap(self) -> None:
        for level in (True, False):
            self.machine.mcu.gpio[PROBE_PIN].set_input_value(level)

    def strike(self, fault: str) -> None:
        """This benchmark has no faults."""

    def _nap(self, *levels: object) -> None:
        self.naps += 1
        if self._display.writes != self._writes:
            self._writes, before = self._display.writes, self._shown
            self._lines = self._shown = display_reader.read(bytes(self._display.ram), self._letters)
            busy_s = self.machine.time_s - self._woke_s
            if self.state(0) and math.isnan(self.first_prompt_s):
                self.first_prompt_s = self.machine.time_s
            if "Reaching" in before:
                self.score_s = busy_s
            print(
                f"{self.machine.time_s:5.2f} s, busy {busy_s:.2f} s: {self._shown}", file=sys.stderr
            )
            if "Results" in self._shown[0] and "All done" in before:
                self.finishing_s = busy_s
            if before and before[0].startswith("Resume"):
                self._resumed_s = self._woke_s
            if self._shown[0] == "Stand still" and math.isnan(self.starting_s):
                self.starting_s = self.machine.time_s - self._resumed_s
        self.machine.mcu.clock.tick(NAP_MS * 1e6)
        self._woke_s = self.machine.time_s


def disk(bundle: Path | None, folder: Path, heap_bytes: int) -> dict[str, bytes]:
    unfinished = replace(SCENARIO, faults={LAST_REACH: "switch-off"})
    simulate(bundle, folder, unfinished, collect=not bundle)
    files = sim_disk.read_disk(folder / sim_disk.BELT)
    boot = {"boot.py": (BOOT % heap_bytes).encode()}
    return files | disk_files(prepare(bundle), mpy.PICO) | boot


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bundle", type=Path, nargs="?")
    parser.add_argument("--heap", type=int, default=1 << 20)
    given = parser.parse_args()

    with tempfile.TemporaryDirectory() as temporary:
        files = disk(given.bundle, Path(temporary), given.heap)
        player = sim_people.synthetic(2, Scenario.seed, 1, False, DIRECTIONS)
        plan, takes = make_plan(SCENARIO, sim_disk.config_in_use(files), [player], DIRECTIONS)
        frames = Path(temporary, "frames")
        frames.write_bytes(b"".join(take.frames.tobytes() for take in takes))
        machine = Machine(files=files)
        world: Any = PicoWorld(machine, {**plan, "frames": str(frames)})
        tester = Tester(world, plan)
        for wait_ms in tester.script():
            machine.run_until(lambda: False, wait_ms / 1000)
            if world.finishing:
                world.tell_heap()
            if b"Traceback" in machine.received:
                machine.run_until(lambda: False, 0.1)
                break

    said = machine.received.decode(errors="replace")
    held = [int(size) for size in re.findall(r"held (\d+)", said)]
    errors = re.sub(r"held \d+\s*", "", said).strip()
    busy = 1 - world.naps * NAP_MS / world.now_ms()
    print(f"{tester.outcome or 'crashed'}\n{errors}".strip())
    print(f"held after a collection: {min(held, default=0):,} to {max(held, default=0):,} bytes")
    print(f"in turn: {held}", file=sys.stderr)
    print(f"longest that the sensor went unread: {world.sensor.longest_us // 1000} ms")
    print(f"busy for {busy:.0%} of {machine.time_s:.0f} s")
    print(f"first prompt: {world.first_prompt_s:.2f} s after power-on")
    print(f"from resuming to the next prompt: {world.starting_s:.2f} s")
    print(f"score shown: {world.score_s:.2f} s after the reach was judged to have ended")
    print(f"final scores: {world.finishing_s:.2f} s")
    in_time = world.first_prompt_s <= MOST_BOOT_S and world.score_s <= MOST_SCORE_S
    fits = max(held, default=0) <= MOST_HELD_BYTES
    return int(tester.outcome != "finished" or bool(errors) or not (in_time and fits))


if __name__ == "__main__":
    sys.exit(main())
