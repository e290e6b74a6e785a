"""Shows a simulated belt as it runs."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rich.live import Live
from rich.text import Text

from ..host_sim.simulator import screen as sim_screen
from .output import out

Watcher = Callable[[Mapping[str, Any]], None]

_RECENT_LINES = 4
_LOGGED = ("boot", "power cut", "problem", "stored", "voided", "print")


@contextmanager
def view(speed: float) -> Iterator[Watcher]:
    """On a terminal, the display's pixels at `speed` times real time; 0 does not wait."""
    if not out.is_terminal:
        yield _log
        return
    picture: list[str] = []
    recent: deque[str] = deque(maxlen=_RECENT_LINES)
    began = time.monotonic()
    with Live(console=out, auto_refresh=False, transient=True) as live:

        def watch(event: Mapping[str, Any]) -> None:
            if speed:
                time.sleep(max(0, began + event["time_s"] / speed - time.monotonic()))
            if event["kind"] == "screen":
                picture[:] = _picture(event)
            elif line := sim_screen.describe(event):
                recent.append(line)
            live.update(Text("\n".join([*picture, *recent]), no_wrap=True), refresh=True)
            if event["kind"] in ("problem", "power cut", "print", "screen"):
                _log(event)

        yield watch


def _picture(event: Mapping[str, Any]) -> list[str]:
    if out.width < 66 or not out.encoding.startswith("utf"):
        return sim_screen.draw_words(event["lines"])
    return sim_screen.draw(event["pixels"], small=out.width < 130 or out.height < 40)


def _log(event: Mapping[str, Any]) -> None:
    if event["kind"] in _LOGGED:
        out.print(sim_screen.describe(event))


def print_results(pages: list[list[str]]) -> None:
    """The pages side by side, as far as they fit."""
    across = max(1, out.width // 19)
    for first in range(0, len(pages), across):
        boxes = [sim_screen.draw_words(page) for page in pages[first : first + across]]
        for row in zip(*boxes, strict=True):
            out.print(" ".join(row))
