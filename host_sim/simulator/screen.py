"""A simulation's events as text: the display drawn in characters, and a transcript."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...firmware_py.belt.problems import PROBLEMS

_WIDTH, _HEIGHT = 128, 64
_HALF_BLOCKS = " ▀▄█"
_BRAILLE = 0x2800
# The bit of each dot in a braille cell, by row and column.
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])


def draw(pixels: str, small: bool = False) -> list[str]:
    """The display's memory, given in hex: 128 x 32 characters, or 64 x 16 if `small`."""
    pages = np.frombuffer(bytes.fromhex(pixels), np.uint8).reshape(-1, 1, _WIDTH)
    lit = np.unpackbits(pages, axis=1, bitorder="little").reshape(_HEIGHT, _WIDTH)
    if small:
        cells = np.einsum("aybx,yx->ab", lit.reshape(_HEIGHT // 4, 4, _WIDTH // 2, 2), _DOTS)
        return _framed(["".join(chr(_BRAILLE + dots) for dots in row) for row in cells])
    return _framed(["".join(_HALF_BLOCKS[i] for i in row) for row in lit[::2] + 2 * lit[1::2]])


def draw_words(lines: Iterable[str]) -> list[str]:
    """The words that the tester read from the pixels, for a log or a narrow terminal."""
    return _framed([line.ljust(16) for line in lines])


def _framed(rows: list[str]) -> list[str]:
    edge = "-" * len(rows[0])
    return [f"+{edge}+", *(f"|{row}|" for row in rows), f"+{edge}+"]


def describe(event: Mapping[str, Any]) -> str | None:
    """One line, with the belt's time. None for an event that only programs care about."""
    match event["kind"]:
        case "boot":
            who, what = "belt", "switched on"
        case "power cut":
            who, what = "belt", "POWER CUT"
        case "screen":
            who, what = "display", " | ".join(line for line in event["lines"] if line)
        case "pulses":
            who, what = event["output"], event["message"]
        case "press":
            who, what = "tester", event["gesture"]
        case "reach":
            fault = f", with the fault {event['fault']}" if event["fault"] else ""
            who, what = "athlete", f"reach {event['number']}{fault}"
        case "move":
            who, what = "athlete", event["name"]
        case "problem":
            words = PROBLEMS.get(event["code"], "").partition("|")[0]
            who, what = "belt", f"problem {event['code']}: {words}"
        case "stored":
            kind = "practice" if event["practice"] else "reach"
            score = f": NRD {event['score'] / 100:.1f}" if "score" in event else ""
            who, what = "stored", f"{event['stance']} {event['direction']} {kind} {event['trial']}"
            what += score
        case "voided":
            who, what = "voided", f"record {event['index']} ({event['reason']})"
        case "print":
            who, what = "serial", event["text"]
        case "end":
            who, what = "end", event["outcome"]
        case _:
            return None
    minutes, seconds = divmod(event["time_s"], 60)
    what = "".join(letter if letter.isprintable() else "?" for letter in what)
    return f"{minutes:3.0f}:{int(seconds):02d}  {who:<8}{what}"


def transcript(events: Iterable[Mapping[str, Any]]) -> str:
    return "".join(f"{line}\n" for event in events if (line := describe(event)))
