"""Runs a belt's main.py inside the virtual world, switching it on again after each power cut.

The firmware is not changed: `time`, `machine` and `gc` are replaced, and a few of its methods are
wrapped from outside, to charge a Pico's time for them and to report what they acknowledge.
"""

import json
import sys

import vfs

from .clock import PowerCut
from .tester import Tester
from .world import World

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


class _Collector:
    """Stands in for `gc`: the firmware's frequent collections would also sweep the whole world."""

    def collect(self) -> None:
        pass

    def threshold(self, size: int) -> None:
        pass


class Meter:
    """The world and its tester, with the wrappers that tie the firmware's methods to them."""

    def __init__(self, plan: dict) -> None:
        self.world = World(plan, self._on_sleep)
        self.tester = Tester(self.world, plan)
        self.world.clock.script = self.tester.script()
        # The longest that the sensor's FIFO was left unread, other than after a sensor error.
        self.longest_gap_us = 0
        self._costs_us = plan["costs_us"]
        self._read_us = 0
        observe, score = self._work("observe"), self._work("score")
        # By module: a class, and the wrapper for each of some methods.
        self._hooks: dict = {
            "firmware_py.scoring.scorer": ("Scorer", {"observe": observe, "score": score}),
            "firmware_py.belt.screen": ("Screen", {"draw": self._work("draw")}),
            "firmware_py.belt.segmenter": ("Segmenter", {"push": self._work("segment")}),
            "firmware_py.drivers.imu": ("Imu", {"read": self._read, "sleep": self._sleep}),
            "firmware_py.store.log": ("Log", {"add_reach": self._add_reach, "void": self._void}),
        }
        self._wrapped: dict = {}

    def reset(self) -> None:
        self._read_us = 0

    def _on_sleep(self) -> None:
        for name, (owner, wrappers) in self._hooks.items():
            module = sys.modules.get(name)
            # The firmware unloads modules and imports them afresh.
            if module is not self._wrapped.get(name):
                self._wrapped[name] = module
                for method, wrap in wrappers.items() if module else ():
                    kind = getattr(module, owner)
                    setattr(kind, method, wrap(getattr(kind, method)))
        self.world.clock.spend_us(self._costs_us["loop"])
        self.world.watch()

    def _work(self, name: str) -> "Callable":
        world, cost_us = self.world, self._costs_us[name]

        def wrap(method: "Callable") -> "Callable":
            def charged(*arguments: "Any") -> "Any":
                if name == "score":
                    world.watch()
                world.clock.spend_us(cost_us)
                return method(*arguments)

            return charged

        return wrap

    def _read(self, method: "Callable") -> "Callable":
        def read(*arguments: "Any") -> int:
            clock, before_us, self._read_us = self.world.clock, self._read_us, 0
            if before_us:
                self.longest_gap_us = max(self.longest_gap_us, clock.now_us - before_us)
            frames = method(*arguments)
            self._read_us = clock.now_us
            clock.spend_us(self._costs_us["read"] + frames * self._costs_us["frame"])
            return frames

        return read

    def _sleep(self, method: "Callable") -> "Callable":
        def sleep(imu: "Any") -> None:
            self.reset()
            method(imu)

        return sleep

    def _add_reach(self, method: "Callable") -> "Callable":
        def add_reach(log: "Any", frames: "Any", count: int, **fields: "Any") -> int:
            take = self.tester.take
            index = method(log, frames, count, **fields)
            if not fields["practice"]:
                self.tester.notes[index] = fields["direction"], take
            fields.update(test=log.name, athlete=log.header["athlete"], index=index, take=take)
            self.world.tell("stored", **fields)
            return index

        return add_reach

    def _void(self, method: "Callable") -> "Callable":
        def void(log: "Any", index: int, reason: str) -> None:
            method(log, index, reason)
            self.tester.notes.pop(index, None)
            self.world.tell("voided", test=log.name, index=index, reason=reason)

        return void


def _forget_firmware(path: "list[str]") -> None:
    # main.py mounts a slot, and names that place in sys.path or as the package's own.
    home = getattr(sys.modules.get("firmware_py"), "__path__", "firmware_py")
    for name in [name for name in sys.modules if name.startswith("firmware_py")]:
        del sys.modules[name]
    for folder in sys.path[: len(sys.path) - len(path)] + [home]:
        if not folder.endswith("firmware_py"):
            vfs.umount(folder)
    sys.path[:] = path


def main(plan_path: str) -> None:
    with open(plan_path) as file:
        plan = json.load(file)
    meter = Meter(plan)
    world, path = meter.world, sys.path[:]
    modules: dict = sys.modules
    modules["time"], modules["machine"] = world.clock, world.wiring
    modules["gc"] = _Collector()
    while True:
        meter.reset()
        world.disk.boot()
        world.tell("boot")
        try:
            with open("main.py") as file:
                source = file.read()
            exec(source, {"__name__": "__main__"})
            meter.tester.outcome = "main.py returned"
            break
        except KeyboardInterrupt:
            break
        except PowerCut:
            world.tell("power cut", writes=world.disk.flash.writes)
            _forget_firmware(path)
            world.power_cycle()
    writes = world.disk.flash.writes
    world.disk.save(plan["saved"])
    world.tell(
        "end",
        outcome=meter.tester.outcome or "interrupted",
        writes=writes,
        longest_gap_ms=meter.longest_gap_us // 1000,
        outputs_off=not any(world.outputs.values()),
    )
