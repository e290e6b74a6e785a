"""What the belt does once: load and test its model, read its settings and test its button."""

import gc
import sys
import time

from ..interpreter.runtime import const, unload
from . import signals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..drivers.board import Board
    from ..scoring.movement import Movement
    from ..scoring.scorer import Scorer
    from .panel import Panel

_STUCK_MS = const(3000)
_ROOT = __name__.rsplit(".", 2)[0]
# For each module, the functions that have done their work once the belt has started.
_USED_ONCE = {
    "belt.app": "Belt.__init__ Belt.start",
    "belt.panel": "Panel.__init__",
    "belt.pulses": "Pulses.__init__",
    "belt.screen": "Screen.__init__",
    "belt.stream": "Stream.__init__",
    "drivers.board": "Board.__init__ Board.find_sensor",
    "drivers.ssd1306": "Ssd1306.__init__",
    "drivers.switch": "Switch.__init__",
    "interpreter": "Interpreter.__init__ _unload_loader",
    "scoring.guard": "Guard.__init__ squash_table",
    "scoring.inputs": "Inputs.__init__ squash_table normalisation",
    "scoring.linear": "Linear.__init__",
    "scoring.movement": "Movement.__init__",
    "scoring.reference": "Reference.__init__ normalisation",
    "scoring.scorer": "Scorer.__init__ Scorer.self_test Scorer.answer",
}


def read_settings(into: "Any") -> bool:
    """Copy the values alone, so that the code that checked them can go. False if they are bad."""
    from ..drivers import config

    try:
        settings, valid = config.load(), True
    except ValueError as error:
        # The board's usual pins can still say so. Going on with the wrong axes would mislead.
        print("config.json:", error)
        settings, valid = config.default(getattr(sys.implementation, "_machine", "")), False
    for name, value in settings.__dict__.items():
        setattr(into, name, value)
    return valid


def load_model(bundle: str) -> "Scorer | None":
    try:
        from ..scoring.scorer import Scorer

        gc.collect()
        scorer = Scorer(bundle)
        if _as_flashed(bundle, scorer.checksum) and scorer.self_test():
            return scorer
        print(bundle, "has changed, or gives wrong answers to its known inputs")
    except Exception as error:
        # A damaged bundle can fail in any way, and the belt can still collect without it.
        sys.print_exception(error)
    return None


def _as_flashed(bundle: str, checksum: str) -> bool:
    """Whether scorer.json is what the slot's receipt lists. From version 2 it checks itself too."""
    try:
        with open(bundle[: -len("bundle")] + "release.json") as file:
            return '"' + checksum in file.read()
    except OSError:
        return True  # A belt whose files were copied by hand has no receipt.


def load_movement() -> "Movement":
    """What measures the pelvis where there is no model."""
    from ..scoring.movement import Movement

    return Movement()


def unload_set_up() -> None:
    """Forget the modules whose values and functions have been taken by those that need them."""
    unload(_ROOT + ".drivers", "config", "profiles")
    unload(_ROOT + ".scoring", "kernels", "layout", "movement_layout")
    unload(_ROOT + ".interpreter.kernels", "thumb_dense", "thumb_lstm")
    unload(_ROOT + ".interpreter", "kernels")
    gc.collect()


def free_used_once() -> None:
    """Free the bytecode of constructors and the like."""
    for name, functions in _USED_ONCE.items():
        module = sys.modules.get(_ROOT + "." + name)
        for path in functions.split() if module else ():
            owner, _, function = path.rpartition(".")
            # After `delattr`, a class's table would still point at the function, and so keep it.
            setattr(getattr(module, owner) if owner else module, function, None)


def check_button(board: "Board", panel: "Panel") -> None:
    since_ms, reported = time.ticks_ms(), False
    while board.button.pressed():
        if not reported and time.ticks_diff(time.ticks_ms(), since_ms) > _STUCK_MS:
            panel.forget_button()
            panel.report(signals.BUTTON_STUCK)
            reported = True
        # The button is not read as a gesture here, or its blips would cut the signal short.
        time.sleep_ms(20)
        panel.pulses.update(time.ticks_ms())
    panel.forget_button()
