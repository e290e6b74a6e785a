"""The belt, from power-on: a self-test, then one test after another. See docs/belt.md.

To spare the heap, modules are imported where they are needed, and unloaded after.
"""

import gc
import sys

import machine

from ..drivers.errors import SensorError, SensorUnknown
from ..interpreter.runtime import const, unload
from . import signals
from .button import HOLD, TAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..scoring.scorer import Scorer
    from ..store import Log

# Left until the heap is full, garbage scatters what is kept, and then nothing large fits.
_COLLECT_AFTER_BYTES = const(8192)
# At power-on there is room to spare, and each collection takes a Pico 15 ms.
_COLLECT_AT_FIRST_BYTES = const(32768)
_ROOT = __name__.rsplit(".", 2)[0]
# The modules that only one part of a test needs.
_PARTS = (
    "choose roster calibrations keypad guide capture segmenter footfalls posture tape "
    "results summary final_scores"
)


def run(bundle: "str | None") -> None:
    """Run until Ctrl-C. With no bundle the belt collects reaches without scoring them."""
    gc.collect()
    gc.threshold(_COLLECT_AT_FIRST_BYTES)
    belt = Belt(bundle)
    try:
        belt.start()
        belt.run()
    finally:
        belt.board.close()
        gc.threshold(-1)
        # Modules have lost what was used once, so code typed at the REPL must load them anew.
        for name in list(sys.modules):
            if name.startswith(_ROOT + "."):
                del sys.modules[name]


def _unload(names: str) -> None:
    unload(_ROOT + ".belt", *names.split())
    gc.collect()


class Settings:
    """Holds the attributes of a drivers.config.Config, without its code."""


class Belt:
    """Owns the hardware and the model, and leads from one part of a test to the next."""

    def __init__(self, bundle: "str | None") -> None:
        from .power_on import load_model, load_movement, read_settings, unload_set_up
        from .stream import Stream

        # The buffer and the model come first, while the heap is empty and in one piece.
        self._stream = Stream()
        self._scorer = load_model(bundle) if bundle else None
        self._bad_model = bundle and not self._scorer
        self._movement = self._scorer.movement if self._scorer else load_movement()
        from ..drivers.board import Board
        from .panel import Panel

        self._config: "Any" = Settings()
        self._config_valid = read_settings(self._config)
        unload_set_up()
        # Loading all this took longer than the sensor and the display need to start.
        self.board = Board(self._config, True)  # type: ignore[arg-type]
        self._panel = Panel(self.board, self._stream)
        self._last_athlete = 0
        self._sensor = ""

    def start(self) -> None:
        from .power_on import check_button, free_used_once

        while not self._config_valid:
            self._panel.problem(signals.BAD_CONFIG)
        check_button(self.board, self._panel)
        if self._bad_model:
            self._panel.problem(signals.BAD_MODEL)
        self._sensor = self._until_it_answers(self.board.find_sensor)
        self._panel.pulses.blip()
        if self._scorer and self._scorer.synthetic:
            self._panel.problem(signals.SYNTHETIC)
        free_used_once()

    def run(self) -> None:
        _unload("power_on")
        from ..store import DiskFull, StoreError

        while True:
            # Whatever went wrong, the log says how far the test got, as after a power cut.
            code, detail = 0, ""
            try:
                self._one_test()
            except DiskFull:
                code = signals.DISK_FULL
            except StoreError as error:
                print("store:", error)
                code = signals.DISK_FAULT
            except Exception as error:
                sys.print_exception(error)
                code, detail = signals.BELT_FAULT, type(error).__name__
            self._free_parts()
            if code:
                self._panel.problem(code, detail)

    def _open_sensor(self) -> None:
        self._until_it_answers(lambda: self._stream.open(self.board))

    def _until_it_answers(self, ask_sensor: "Callable[[], Any]") -> "Any":
        while True:
            try:
                self._panel.busy(["reachbelt", "", "Testing sensor"])
                return ask_sensor()
            except SensorUnknown as error:
                self._panel.problem(signals.UNKNOWN_SENSOR, error.label)
            except SensorError as error:
                self._panel.problem(signals.NO_SENSOR, error.label)

    def _check_battery(self) -> None:
        supply_mv = self.board.supply_mv()
        if supply_mv and supply_mv < self._config.low_battery_mv:
            self._panel.problem(signals.LOW_BATTERY, "%d.%d V" % divmod(supply_mv // 100, 10))

    def _one_test(self) -> None:
        self._set_footer(self._scorer)
        self._check_battery()
        log, go_on = self._open_log()
        self._free_parts()
        self._last_athlete = log.header["athlete"]
        gc.threshold(_COLLECT_AFTER_BYTES)
        # Starting the sensor takes most of a second, so the first prompt does not wait for it.
        if go_on:
            self._open_sensor()
        # A flash since the power cut may have brought another model, or none.
        scorer = self._scorer
        if scorer and not (log.model and list(scorer.directions) == list(log.header["directions"])):
            scorer = None
        log.model = scorer.checksum if scorer else None
        self._set_footer(scorer)
        while go_on and not self._guide(log, scorer):
            self._free_parts()
            self._ask_tapes(log)
            self._free_parts()
        self._free_parts()
        self._stream.sleep()
        from .results import finish

        finish(self._panel, self._stream, log, scorer, self._movement)

    def _open_log(self) -> "tuple[Log, bool]":
        """The test in hand, and whether it has reaches to come or is only to be ended."""
        from ..store.store import Store

        store = Store(machine.unique_id(), self._panel.poll)
        log = store.resume()
        if log:
            return log, self._offer_resume(log)
        from .choose import begin_test

        last = self._last_athlete
        return begin_test(self._panel, store, self._config, self._scorer, last, self._sensor), True

    def _guide(self, log: "Log", scorer: "Scorer | None") -> bool:
        from .capture import Capture
        from .guide import Guide

        capture = Capture(self._stream, self._panel, self._config.reaches == "auto")
        return Guide(self._panel, capture, log, scorer, self._open_sensor).run()

    def _ask_tapes(self, log: "Log") -> None:
        from .tape import ask

        ask(self._panel, log)

    def _free_parts(self) -> None:
        unload(_ROOT + ".store", "store", "Store", "room")
        _unload(_PARTS)

    def _set_footer(self, scorer: "Scorer | None") -> None:
        if self._panel.screen:
            synthetic = "SYNTHETIC MODEL" if scorer and scorer.synthetic else ""
            self._panel.screen.footer = synthetic if scorer else "COLLECT MODE"

    def _offer_resume(self, log: "Log") -> bool:
        number = log.header["athlete"]
        lines = [
            "Resume athlete",
            str(number),
            log.header["name"],
            "",
            "Tap: go on",
            "Hold: end it",
        ]
        self._panel.show(lines, "%s %d" % (signals.RESUME, number), big=1)
        return self._panel.answer((TAP, HOLD)) == TAP
