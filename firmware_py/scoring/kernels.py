"""Chooses the fastest scoring kernels that give the known answers on this board."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NAMES = ("thumb", "viper", "plain")


def select(name: "str | None" = None) -> "tuple[str, Any]":
    """A kernel set's name, and a module with the functions of plain.py.

    A set that is asked for by name and cannot run here raises ValueError.
    """
    reason: object = "unknown"
    for candidate in NAMES:
        if name in (None, candidate):
            try:
                kernels = _load(candidate)
                # Plain is what defines the answers, and would take seconds to give them.
                if candidate == "plain" or _load("known_answer").passes(kernels):
                    return candidate, kernels
                reason = "wrong answers"
            except Exception as error:  # Each port has its own way to refuse native code.
                if candidate == "plain":
                    raise
                reason = error
            finally:
                _unload("known_answer")
            _unload(candidate)
    raise ValueError("the %s scoring kernels cannot run here: %s" % (name, reason))


def _load(name: str) -> "Any":
    return __import__(__name__[: -len("kernels")] + name, None, None, ("*",))


def _unload(prefix: str) -> None:
    """Give back the heap that modules hold."""
    package = __name__[: -len(".kernels")]
    for name in list(sys.modules):
        if name.startswith(package + "." + prefix):
            del sys.modules[name]
            name = name[len(package) + 1 :]
            if hasattr(sys.modules[package], name):
                delattr(sys.modules[package], name)
