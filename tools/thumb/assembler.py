"""Turns Arm's Thumb-1 assembly syntax into the source of a `@micropython.asm_thumb` function.

MicroPython's inline assembler lacks ldm, stm, ldrsb, sxth, stack-relative addresses, sums of
high registers and more. Those become `data(2, ...)` with the instruction as a comment.

A line holds `label:` or instructions separated by `;`, and `@` starts a comment.
"""

import re
import sys
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

_REGISTERS = {f"r{n}": n for n in range(13)} | {"sp": 13, "lr": 14, "pc": 15}
_BRANCH = re.compile(r"b(l|eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?")
_SPELLED = {"ands": "and_", "bhs": "bcs", "blo": "bcc"}
_FLAG_SETTING = re.compile(r"(adc|add|asr|bic|eor|lsl|lsr|mov|mul|mvn|neg|orr|ror|sbc|sub)s")
_EXTENDS = {"sxth": 0xB200, "sxtb": 0xB240, "uxth": 0xB280, "uxtb": 0xB2C0}
_INDEXED = ("str", "strh", "strb", "ldrsb", "ldr", "ldrh", "ldrb", "ldrsh")


def _low(name: str) -> int:
    if _REGISTERS.get(name, 8) > 7:
        raise ValueError(f"{name} is not one of r0 to r7")
    return _REGISTERS[name]


def _words(text: str, limit: int) -> int:
    offset = int(text, 0)
    if offset % 4 or not 0 <= offset <= limit:
        raise ValueError(f"{offset} is not a multiple of 4 from 0 to {limit}")
    return offset // 4


def _two_high(opcode: int, first: str, second: str) -> int:
    target = _REGISTERS[first]
    return opcode | (target & 8) << 4 | _REGISTERS[second] << 3 | target & 7


def _encode(name: str, operands: list[str], text: str) -> int | None:
    """The halfword of an instruction that MicroPython cannot spell, or None if it can."""
    match name, operands:
        case (("ldm" | "stm"), [base, *rest]):
            if ("!" in text) == (name == "ldm" and base in rest):
                raise ValueError("the base is written back (!) unless ldm loads it")
            mask = sum(1 << _low(register) for register in rest)
            return (0xC800 if name == "ldm" else 0xC000) | _low(base) << 8 | mask
        case (("push" | "pop"), [*rest, ("lr" | "pc")]):
            return (0xB500 if name == "push" else 0xBD00) | sum(1 << _low(r) for r in rest)
        case _, [target, source] if name in _EXTENDS:
            return _EXTENDS[name] | _low(source) << 3 | _low(target)
        case (("ldr" | "str"), [target, "sp", offset]):
            return (0x9800 if name == "ldr" else 0x9000) | _low(target) << 8 | _words(offset, 1020)
        case _, [target, base, index] if name in _INDEXED and index in _REGISTERS:
            opcode = 0x5000 | _INDEXED.index(name) << 9
            return opcode | _low(index) << 6 | _low(base) << 3 | _low(target)
        case (("add" | "sub"), ["sp", offset]) if offset not in _REGISTERS:
            return (0xB000 if name == "add" else 0xB080) | _words(offset, 508)
        case "blx", [target]:
            return 0x4780 | _REGISTERS[target] << 3
        case "add", [target, "sp", offset]:
            return 0xA800 | _low(target) << 8 | _words(offset, 1020)
        case "add", [target, source] if source in _REGISTERS:
            return _two_high(0x4400, target, source)
        case "cmp", [a, b] if b in _REGISTERS and max(_REGISTERS[a], _REGISTERS[b]) > 7:
            return _two_high(0x4500, a, b)
    return None


def _spell(name: str, operands: list[str], text: str) -> str:
    name = _SPELLED.get(name, name)
    if name in ("push", "pop"):
        return f"{name}({{{', '.join(operands)}}})"
    if name == ".hword":
        return f"data(2, {', '.join(operands)})"
    if "[" in text:
        target, base, *offset = operands
        return f"{name}({target}, [{base}, {offset[0] if offset else 0}])"
    if _BRANCH.fullmatch(name):
        return f"{name}({operands[0]})"
    if name in ("add", "sub") or (name == "mov" and operands[1] not in _REGISTERS):
        raise ValueError(f"Thumb-1 has only the form that sets flags: write {name}s")
    if name == "movs" and operands[1] in _REGISTERS:
        return f"lsl({operands[0]}, {operands[1]}, 0)"
    if name in ("adds", "subs") and len(operands) == 2 and operands[1] in _REGISTERS:
        operands = [operands[0], *operands]
    if name in ("lsls", "lsrs", "asrs") and len(operands) == 2 and operands[1] not in _REGISTERS:
        operands = [operands[0], *operands]
    return f"{name[:-1] if _FLAG_SETTING.fullmatch(name) else name}({', '.join(operands)})"


def _instruction(text: str) -> str:
    if text.endswith(":"):
        return f"label({text[:-1]})"
    spelled_out = re.sub(
        r"r(\d)-r(\d)", lambda m: " ".join(f"r{n}" for n in range(int(m[1]), int(m[2]) + 1)), text
    )
    name, *operands = re.sub(r"[][{}!#,]", " ", spelled_out).split()
    try:
        code = _encode(name, operands, text)
        return _spell(name, operands, text) if code is None else f"data(2, {code:#06x})  # {text}"
    except ValueError as error:
        raise ValueError(f"{text}: {error}") from error


def function(name: str, arguments: int, assembly: str) -> str:
    """The source of one function. MicroPython saves r4 to r7 and lr, and returns r0 at the end."""
    parameters = ", ".join(f"r{n}" for n in range(arguments))
    lines = ["@micropython.asm_thumb", f"def {name}({parameters}):"]
    for line in assembly.splitlines():
        code, _, comment = line.partition("@")
        if comment:
            lines.append(f"    # {comment.strip()}")
        lines += [f"    {_instruction(part.strip())}" for part in code.split(";") if part.strip()]
    return "\n".join(lines) + "\n"


def module(summary: str, generator: str, *parts: str) -> str:
    """A whole file of functions and other source. Linters cannot read assembly, so it opts out."""
    head = f'"""{summary}\n\nGenerated by {generator}: change that, not this.\n"""\n\n'
    head += "# ruff: noqa\n# mypy: ignore-errors\n# fmt: off\nimport micropython\n"
    return "\n\n".join([head, *parts])


def write(files: Mapping[str, str]) -> None:
    """Write generated files, named from the project's root."""
    for name, source in files.items():
        (ROOT / name).write_text(source)
        print(f"wrote {name}", file=sys.stderr)
