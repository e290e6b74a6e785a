"""The heap cannot hold all the belt's code, so each part of a test brings its own and drops it."""

import gc
import sys


def unload(*names: str) -> None:
    """Forget modules such as "belt.roster". Their code goes once nothing else refers to it."""
    root = __name__.rsplit(".", 2)[0]
    for name in names:
        package, module = (root + "." + name).rsplit(".", 1)
        if sys.modules.pop(package + "." + module, None) and hasattr(sys.modules[package], module):
            delattr(sys.modules[package], module)
    gc.collect()
