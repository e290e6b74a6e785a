"""Loads, chooses and unloads modules, for all of the firmware.

It lies in the interpreter's package so that the interpreter installs alone.
"""

import sys

try:
    from micropython import const
except ImportError:  # The host runs the firmware too.

    def const(value: int) -> int:  # type: ignore[misc]
        return value


TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# Fastest first. A family of kernels has a module for each set, such as viper_softmax.
KERNEL_SETS = ("thumb", "viper", "plain")


def load(package: str, name: str) -> "Any":
    """Import a module of a package."""
    __import__(package + "." + name)
    return sys.modules[package + "." + name]


def unload(package: str, *names: str) -> None:
    """Forget modules of a package. Their heap is free once nothing else refers to their code."""
    for name in names:
        sys.modules.pop(package + "." + name, None)
        if hasattr(sys.modules.get(package), name):
            delattr(sys.modules[package], name)


def fastest(
    package: str, family: str, passes: "Callable[[Any], bool]", only: "str | None" = None
) -> "tuple[str, Any]":
    """The name and module of the first kernel set that loads and passes a known-answer test.

    `family` ends the modules' names: "" or "_dense", say. Plain kernels define the answers, so
    they are not tested. If `only` names a set that cannot run here, ValueError says why.
    """
    reason: object = "there is no such set"
    for name in KERNEL_SETS:
        if only in (None, name):
            if name == "plain":
                return name, load(package, name + family)
            try:
                module = load(package, name + family)
                if passes(module):
                    return name, module
                reason = "wrong answers"
            except Exception as error:  # Each port has its own way to refuse native code.
                reason = error
            unload(package, name + family)
    raise ValueError("the %s kernels cannot run here: %s" % (only, reason))
