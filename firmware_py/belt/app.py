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
    from typing import Any

    from ..scoring.scorer import Scorer
    from ..store import Log, Store

# Left until the heap is full, garbage scatters what is kept, and then nothing large fits.
_COLLECT_AFTER_BYTES = const(8192)
_PARTS = (
    "choose roster calibrations keypad guide capture segmenter steps posture tape results summary"
)


def run(bundle: "str | None") -> None:
    """Run until Ctrl-C. With no bundle the belt collects reaches without scoring them."""
    gc.collect()
    gc.threshold(_COLLECT_AFTER_BYTES)
    belt = Belt(bundle)
    try:
        belt.start()
        belt.run()
    finally:
        belt.board.close()
        gc.threshold(-1)


def _unload(folder: str, names: str) -> None:
    unload(__name__.rsplit(".", 2)[0] + "." + folder, *names.split())
    gc.collect()


class Settings:
    """The attributes of a drivers.config.Config."""


class Belt:
    """Owns the hardware and the model, and leads from one part of a test to the next."""

    def __init__(self, bundle: "str | None") -> None:
        from .power_on import load_model, read_settings
        from .stream import Stream

        # The buffer and the model come first, while the heap is empty and in one piece.
        self._stream = Stream()
        self._scorer = load_model(bundle) if bundle else None
        self._bad_model = bundle and not self._scorer
        from ..drivers.board import Board
        from .panel import Panel

        self._config: "Any" = Settings()
        self._config_valid = read_settings(self._config)
        _unload("drivers", "config profiles")
        self.board = Board(self._config)  # type: ignore[arg-type]
        self._panel = Panel(self.board, self._stream)
        self._last_athlete = 0

    def start(self) -> None:
        from .power_on import check_panel

        while not self._config_valid:
            self._panel.problem(signals.BAD_CONFIG)
        check_panel(self.board, self._panel)
        if self._bad_model:
            self._panel.problem(signals.BAD_MODEL)
        self._open_sensor()
        if self._scorer and self._scorer.synthetic:
            self._panel.problem(signals.SYNTHETIC)

    def run(self) -> None:
        _unload("belt", "power_on")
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
            self._unload()
            if code:
                self._panel.problem(code, detail)

    def _open_sensor(self) -> None:
        while True:
            try:
                self._panel.busy(["reachbelt", "", "Testing sensor"])
                self._stream.open(self.board)
                return
            except SensorUnknown as error:
                self._panel.problem(signals.UNKNOWN_SENSOR, error.label)
            except SensorError as error:
                self._panel.problem(signals.NO_SENSOR, error.label)

    def _check_battery(self) -> None:
        supply_mv = self.board.supply_mv()
        if supply_mv and supply_mv < self._config.low_battery_mv:
            self._panel.problem(signals.LOW_BATTERY, "%d.%d V" % divmod(supply_mv // 100, 10))

    def _one_test(self) -> None:
        from ..store import Store

        self._label(self._scorer)
        self._check_battery()
        store = Store(machine.unique_id(), self._panel.poll)
        log = store.resume()
        go_on = log is None or self._offer_resume(log)
        if log is None:
            log = self._begin(store)
            self._unload()
        self._last_athlete = log.header["athlete"]
        # A flash since the power cut may have brought another model, or none.
        scorer = self._scorer
        if scorer and not (log.model and list(scorer.directions) == list(log.header["directions"])):
            scorer = None
        log.model = scorer.checksum if scorer else None
        self._label(scorer)
        while go_on and not self._guide(log, scorer):
            self._unload()
            self._ask_tapes(log)
            self._unload()
        self._unload()
        from .results import finish

        finish(self._panel, self._stream, log, scorer)

    def _guide(self, log: "Log", scorer: "Scorer | None") -> bool:
        from .capture import Capture
        from .guide import Guide

        catcher = Capture(self._stream, self._panel, self._config.reaches == "auto")
        return Guide(self._panel, catcher, log, scorer, self._open_sensor).run()

    def _ask_tapes(self, log: "Log") -> None:
        from .tape import ask

        ask(self._panel, log)

    def _begin(self, store: "Store") -> "Log":
        from .choose import begin_test

        imu = self._stream.imu
        sensor = imu.name if imu else None
        return begin_test(
            self._panel, store, self._config, self._scorer, self._last_athlete, sensor
        )

    def _unload(self) -> None:
        _unload("belt", _PARTS)

    def _label(self, scorer: "Scorer | None") -> None:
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
