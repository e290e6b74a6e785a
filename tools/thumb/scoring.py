"""Generates the scorer's Thumb-1 kernels from the sources in scoring_asm/ and movement_asm/.

Beside `.include`, `.rept` and `.equ`, the sources use these, which all spoil the flags:

    li rD, #value    any constant of 0 or more
    min rD, rM       signed; max likewise
    abs rD           where the instruction before has set the flags from rD
"""

import re
from itertools import count
from math import isqrt
from pathlib import Path

from .assembler import function, module

SOURCES = [Path(__file__).with_name(name) for name in ("scoring_asm", "movement_asm")]
# Each kernel's number of arguments.
SCORING = {"channel": 4, "normalise": 3, "features": 2, "squash": 3, "outline": 3}
MOVEMENT = {"totals": 3, "follow": 4, "extremes": 4, "mark_still": 3, "run_sums": 4}
MOVEMENT |= {"add_stretch": 3, "solve": 3, "correct": 3, "integrate": 4, "upsample": 4}


def slant_table() -> str:
    """What 128 * sqrt(1 + size**2) has over 128 * size: a byte for each size under 64."""
    extra = [isqrt(1 + size * size << 14) - (size << 7) for size in range(64)]
    pairs = [f"{extra[at] | extra[at + 1] << 8:#06x}" for at in range(0, 64, 2)]
    return "\n".join(f".hword {', '.join(pairs[at : at + 8])}" for at in range(0, 32, 8))


def constant(register: str, value: int) -> str:
    """Instructions that build a constant, as Thumb-1 loads only 8 bits at once."""
    if value < 256:
        return f"movs {register}, #{value}"
    shift = value.bit_length() - 8
    if value & (1 << shift) - 1 > 255:
        shift = 8
    text = f"{constant(register, value >> shift)}; lsls {register}, #{shift}"
    rest = value & (1 << shift) - 1
    return f"{text}; adds {register}, #{rest}" if rest else text


def read(name: str) -> str:
    """A source, with all that it includes."""
    text = next(path for folder in SOURCES if (path := folder / name).exists()).read_text()
    return re.sub(r"(?m)^\.include (\S+)$", lambda match: read(match[1]), text)


def expand(text: str) -> str:
    """Plain Thumb-1 in place of the directives and the macros."""
    labels = (f"skip{number}" for number in count())

    def unless(condition: str, instruction: str) -> str:
        label = next(labels)
        return f"b{condition} {label}; {instruction}; {label}:"

    def bound(match: re.Match[str]) -> str:
        kind, target, other = match.groups()
        condition = "le" if kind == "min" else "ge"
        return f"cmp {target}, {other}; " + unless(condition, f"mov {target}, {other}")

    # The comments stay with the sources.
    text = re.sub(r"@.*", "", text).replace(".slant_table", slant_table())
    names = dict(re.findall(r"\.equ (\w+), (\d+)", text))
    text = re.sub(r"#([a-z]\w*)", lambda match: f"#{names[match[1]]}", re.sub(r"\.equ.*", "", text))
    text = re.sub(r"(?s)\.rept (\d+)(.*?)\.endr", lambda match: match[2] * int(match[1]), text)
    text = re.sub(r"\bli (r\d), #(\d+)", lambda match: constant(match[1], int(match[2])), text)
    text = re.sub(r"\babs (r\d)", lambda match: unless("pl", f"negs {match[1]}, {match[1]}"), text)
    return re.sub(r"\b(min|max) (r\d), (r\d)", bound, text)


def _module(job: str, family: str, arguments: dict[str, int]) -> dict[str, str]:
    kernels = [function(name, n, expand(read(f"{name}.s"))) for name, n in arguments.items()]
    summary = f"The {job} kernels in Thumb-1 assembly. plain{family}.py says what each computes."
    source = module(summary, "tools/thumb/scoring.py", *kernels)
    return {f"firmware_py/scoring/thumb{family}.py": source}


def files() -> dict[str, str]:
    return _module("scoring", "", SCORING) | _module("movement", "_movement", MOVEMENT)
