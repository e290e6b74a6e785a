"""The belt, from power-on: a self-test, then one test after another. See docs/belt.md."""

import gc
import sys
import time

import machine

from ..drivers import config as settings
from ..drivers.board import Board
from ..drivers.errors import SensorError
from ..store import DiskFull, Store, StoreError
from . import protocol, signals
from .button import HOLD, TAP
from .capture import Capture
from .choose import Chooser
from .guide import Guide
from .panel import Panel
from .roster import column_name
from .stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..scoring.scorer import Scorer
    from ..store import Log

_STUCK_MS = 3000


def run(bundle: "str | None") -> None:
    """Run until Ctrl-C. With no bundle the belt collects reaches without scoring them."""
    # The rings are allocated first, while the heap is still in one piece.
    gc.collect()
    stream = Stream()
    try:
        config = settings.load()
        board = Board(config)
    except ValueError as error:
        # The board's usual pins can still say so. Going on with the wrong axes would mislead.
        print("config.json:", error)
        config, board = None, Board(settings.load(""))
    try:
        panel = Panel(board, stream.drain)
        while config is None:
            panel.problem(signals.BAD_CONFIG)
        Belt(config, board, stream, panel).run(bundle)
    finally:
        board.led(False)
        board.tone(0)


class Belt:
    def __init__(self, config: settings.Config, board: Board, stream: Stream, panel: Panel) -> None:
        self._config = config
        self._board = board
        self._stream = stream
        self._panel = panel
        self._capture = Capture(stream, panel, config.reaches == "auto")
        self._scorer: "Scorer | None" = None

    def run(self, bundle: "str | None") -> None:
        panel = self._panel
        self._self_test(bundle)
        chooser = Chooser(panel)
        while True:
            # Whatever went wrong, the log says how far the test got, as after a power cut.
            try:
                self._one_test(chooser)
            except DiskFull:
                panel.problem(signals.DISK_FULL)
            except StoreError as error:
                print("store:", error)
                panel.problem(signals.DISK_FAULT)
            except Exception as error:
                sys.print_exception(error)
                gc.collect()
                panel.problem(signals.BELT_FAULT, type(error).__name__)

    def _self_test(self, bundle: "str | None") -> None:
        panel = self._panel
        panel.busy(["reachbelt", "", "Self-test"])
        panel.pulses.blip()
        while panel.pulses.playing:
            panel.gesture()
        if bundle:
            self._load_model(bundle)
        self._check_button()
        self._open_sensor()
        if self._scorer and self._scorer.synthetic:
            panel.problem(signals.SYNTHETIC)

    def _load_model(self, bundle: str) -> None:
        try:
            from ..scoring.scorer import Scorer

            gc.collect()
            scorer = Scorer(bundle)
            if scorer.self_test():
                self._scorer = scorer
                return
            print(bundle, "gives wrong answers to its known inputs")
        except Exception as error:
            # A damaged bundle can fail in any way, and the belt can still collect without it.
            sys.print_exception(error)
        self._panel.problem(signals.BAD_MODEL)

    def _check_button(self) -> None:
        panel, since_ms = self._panel, time.ticks_ms()
        reported = False
        while self._board.pressed():
            if not reported and time.ticks_diff(time.ticks_ms(), since_ms) > _STUCK_MS:
                panel.forget_button()
                panel.report(signals.BUTTON_STUCK)
                reported = True
            # The button is not read as a gesture here, or its blips would cut the signal short.
            time.sleep_ms(20)
            panel.pulses.update(time.ticks_ms())
        panel.forget_button()

    def _open_sensor(self) -> None:
        while True:
            try:
                self._panel.busy(["reachbelt", "", "Testing sensor"])
                self._stream.open(self._board)
                return
            except SensorError as error:
                self._panel.problem(signals.NO_SENSOR, error.label)

    def _one_test(self, chooser: Chooser) -> None:
        gc.collect()
        self._label(self._scorer)
        store = Store(machine.unique_id(), self._panel.poll)
        log = store.resume()
        go_on = log is None or self._offer_resume(log)
        if log is None:
            log = self._begin(store, chooser)
        chooser.last = log.header["athlete"]
        # A flash since the power cut may have brought another model, or none.
        scorer = self._scorer
        if scorer and not (log.model and list(scorer.directions) == list(log.header["directions"])):
            scorer = None
        log.model = scorer.checksum if scorer else None
        self._label(scorer)
        guide = Guide(self._panel, self._capture, log, scorer, self._open_sensor)
        if go_on:
            guide.run()
        guide.finish()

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

    def _begin(self, store: Store, chooser: Chooser) -> "Log":
        scorer, imu = self._scorer, self._stream.imu
        directions = scorer.directions if scorer else self._config.directions
        reaches = protocol.reaches(len(directions), self._config.practice)
        if not store.room_for(reaches):
            raise DiskFull("disk full")
        athlete = chooser.choose()
        pairs = {label: athlete.calibration.get(column_name(label)) for label in directions}
        return store.begin(
            athlete=athlete.number,
            name=athlete.name,
            leg_length_mm=athlete.leg_length_mm or None,
            model=scorer.checksum if scorer else None,
            synthetic=bool(scorer and scorer.synthetic),
            directions=directions,
            asymmetry_margin=scorer.asymmetry_margin if scorer else None,
            reaches=reaches,
            practice=self._config.practice,
            calibration={label: pairs[label] for label in pairs if scorer and pairs[label]},
            sensor=imu.name if imu else None,
        )
