"""Tries a version that `flash` has staged, before the switch. It is sent as text."""

import gc
import sys


def try_slot(main_path: str, slot: str, modules: "list[str]") -> "tuple[bool, str | None]":
    """Load the slot as its main.py would. Returns whether its known inputs pass, and on what."""
    # As on the belt: left until the heap is full, garbage scatters what is kept, and no model fits.
    gc.threshold(8192)
    main: dict = {"__name__": "staged"}
    with open(main_path) as file:
        exec(file.read(), main)
    bundle = main["load"](slot)
    for name in modules:
        __import__(name)
    if bundle is None:
        return True, None
    # The belt never holds all of its code beside the model, and a small board could not.
    for name in [name for name in sys.modules if name.startswith("firmware_py")]:
        del sys.modules[name]
    gc.collect()
    scorer = __import__("firmware_py.scoring.scorer", None, None, ("Scorer",)).Scorer(bundle)
    return bool(scorer.self_test()), str(scorer.kernels)
