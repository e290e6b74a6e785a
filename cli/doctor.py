"""`reachbelt doctor`."""

import platform
import sys
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from ..common.errors import InputError
from .output import JsonFlag, out, print_json
from .target_options import Port, Profile

_VERDICTS = {True: "ok", False: "FAILED", None: "untried"}


def command(
    port: Port = None,
    config: Annotated[
        Path | None, typer.Option(help="A config.json to try in place of the board's.")
    ] = None,
    board: Profile = None,
    ask: Annotated[
        bool | None,
        typer.Option(help="Ask you to press, look, listen and tilt. The default on a terminal."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Test a newly built belt over USB, and say what to mend. Nothing on it is changed."""
    from ..deploy.board import connect
    from ..deploy.doctor.check import nobody
    from ..deploy.doctor.examine import examine
    from ..deploy.release import prepare

    given = prepare(None, config, None, board)
    if ask is None:
        ask = not as_json and sys.stdin.isatty()
    host = f"reachbelt {version('reachbelt')}, Python {platform.python_version()}, {sys.platform}"
    checks = []
    with connect(port) as connected:
        if not as_json:
            out.print(f"{host}, {connected.port}")
        for check in examine(connected, given, _ask if ask else nobody):
            checks.append(check)
            if not as_json:
                out.print(f"{_VERDICTS[check.passed]:<8} {check.name:<16} {check.found}")
                if check.mend:
                    out.print(f"{'':<25} -> {check.mend}")
    verdicts = [check.passed for check in checks]
    if as_json:
        found = [asdict(check) for check in checks]
        print_json({"passed": False not in verdicts, "checks": found, "host": host})
    else:
        counts = (f"{verdicts.count(one)} {word.lower()}" for one, word in _VERDICTS.items())
        out.print(", ".join(counts) + ".")
    raise typer.Exit(int(False in verdicts))


def _ask(question: str) -> bool:
    # With --json, nothing but the result may reach stdout, and click's prompts leave a space there.
    print(f"{question} [Y/n] ", end="", file=sys.stderr, flush=True)
    if not (answer := sys.stdin.readline()):
        raise InputError("--ask got no answer; run it on a terminal, or pass --no-ask")
    return not answer.strip().lower().startswith("n")
