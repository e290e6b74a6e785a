"""Tries a version that `flash` has staged, before the switch. It is sent as text."""

import gc
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _module(name: str) -> "Any":
    return __import__("firmware_py." + name, None, None, ("",))


def load_slot(main_path: str, slot: str, modules: "list[str]") -> "str | None":
    """Load the slot as its main.py would, and import the belt. Returns its bundle's folder."""
    # As on the belt: left until the heap is full, garbage scatters what is kept, and no model fits.
    gc.threshold(8192)
    main: dict = {"__name__": "staged"}
    with open(main_path) as file:
        exec(file.read(), main)
    bundle = main["load"](slot)
    for name in modules:
        __import__(name)
    return bundle


def try_pins(config_path: str) -> str:
    """Open the pins and the buses as the belt will. Returns what the board refused, or ""."""
    try:
        config = _module("drivers.config").load(config_path)
    except ValueError:
        # That is the file already on the board, and `flash` has its own words for it.
        return ""
    try:
        board = _module("drivers.board").Board(config)
        board.bus(False)
        board.close()
    except Exception as error:  # Each port has its own way to refuse a pin.
        return "the board refused the pins of the %s profile (%s)" % (config.profile, error)
    return ""


def try_model(bundle: "str | None") -> "tuple[bool, str | None]":
    """Whether the bundle's known inputs pass, and on which kernels."""
    if bundle is None:
        return True, None
    # The belt never holds all of its code beside the model, and a small board could not.
    for name in [name for name in sys.modules if name.startswith("firmware_py.")]:
        del sys.modules[name]
        # The package itself stays, as only it knows where the slot is mounted.
        if name.count(".") == 1:
            delattr(sys.modules["firmware_py"], name.split(".")[1])
    gc.collect()
    scorer = _module("scoring.scorer").Scorer(bundle)
    return bool(scorer.self_test()), str(scorer.kernels)
