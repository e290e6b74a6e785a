"""The `reachbelt` command."""

import io
import sys
from importlib import import_module, metadata
from typing import Annotated

import typer

from ..common.errors import InputError
from ..host_sim.targets.target import BoardError
from .output import err

# Each name is a module of this package with a `command` function.
COMMANDS = {
    "Start here": ("demo", "synth"),
    "Recordings": ("inspect", "segment", "measure"),
    "Models": ("build", "check", "score", "infer", "bench", "export"),
    "Belts": ("doctor", "flash", "sheet", "pull", "report", "sim"),
    "Studies": ("evaluate", "classify"),
}

app = typer.Typer(
    help="Y Balance Test scores from one lower-back sensor, on a belt running stock MicroPython.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"reachbelt {metadata.version('reachbelt')}")
        raise typer.Exit


@app.callback()
def _shared_flags(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """The flags that come before a command's name."""


for panel, names in COMMANDS.items():
    for name in names:
        app.command(name, rich_help_panel=panel)(import_module(f".{name}", __package__).command)


def main(arguments: list[str] | None = None) -> None:
    """Exit 0 when done, 1 when a check failed and 2 on unusable input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A pipe on Windows has a code page that lacks a minus sign, and many names' letters.
        sys.stdout.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="reachbelt")
    except InputError as error:
        err.print(f"error: {error}", style="red")
        sys.exit(2)
    except BoardError as error:
        err.print(f"The firmware failed on MicroPython:\n{error}", style="red")
        sys.exit(1)
