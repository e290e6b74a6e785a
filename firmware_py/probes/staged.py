"""Tries a version that `flash` has staged, before the switch. It is sent as text."""

import gc


def try_slot(main_path: str, slot: str) -> "tuple[bool, str | None]":
    """Load the slot as its main.py would. Returns whether its known inputs pass, and on what."""
    main: dict = {"__name__": "staged"}
    with open(main_path) as file:
        exec(file.read(), main)
    bundle = main["load"](slot)
    __import__("firmware_py.belt.app")
    gc.collect()
    if bundle is None:
        return True, None
    scorer = __import__("firmware_py.scoring.scorer", None, None, ("Scorer",)).Scorer(bundle)
    return bool(scorer.self_test()), str(scorer.kernels)
