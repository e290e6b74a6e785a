"""Flags that several commands share, declared once and received as one value."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

Command = Callable[..., None]


def flag_group(parameter: str, build: Callable[..., Any]) -> Callable[[Command], Command]:
    """A decorator that puts the parameters of `build` in place of a command's `parameter`.

    Typer sees them as the command's own flags. The command receives what `build` makes of them.
    """
    flags = inspect.signature(build).parameters

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**given: Any) -> None:
            value = build(**{name: given.pop(name) for name in flags})
            command(**given, **{parameter: value})

        expanded: list[inspect.Parameter] = []
        for name, own in inspect.signature(command).parameters.items():
            expanded += flags.values() if name == parameter else [own]
        named = [one.replace(kind=inspect.Parameter.KEYWORD_ONLY) for one in expanded]
        with_flags.__signature__ = inspect.Signature(named)  # type: ignore[attr-defined]
        with_flags.__annotations__ = {one.name: one.annotation for one in named}
        return with_flags

    return decorate
