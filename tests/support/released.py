"""Describes commands, functions and JSON as data, and lists what a later description has lost."""

import dataclasses
import inspect
import json
import re
from functools import cache
from pathlib import Path
from pkgutil import resolve_name

import typer

FOLDER = Path(__file__).resolve().parents[1] / "fixtures" / "release-v1"


@cache
def read(name):
    return json.loads((FOLDER / name).read_text())


def find(name):
    return resolve_name(f"reachbelt.{name}")


def commands(app):
    """For each command, its positional arguments, and whether each flag takes a value."""
    described = {}
    for name, command in typer.main.get_command(app).commands.items():
        options = [one for one in command.params if one.param_type_name == "option"]
        arguments = [one for one in command.params if one not in options]
        described[name] = {
            "arguments": [[one.required, one.nargs] for one in arguments],
            "flags": {
                flag: not one.is_flag for one in options for flag in one.opts + one.secondary_opts
            },
            "required": [one.opts[0] for one in options if one.required],
        }
    return described


def command_breaks(before, now):
    breaks = [flag for flag, valued in before["flags"].items() if now["flags"].get(flag) != valued]
    breaks += [f"{flag} is required" for flag in now["required"] if flag not in before["required"]]
    for at, (required, count) in enumerate(now["arguments"]):
        was_required, was_count = [*before["arguments"], *[[False, count]] * (at + 1)][at]
        if required > was_required or count not in (was_count, -1):
            breaks.append(f"argument {at + 1}")
    return breaks + ["an argument is gone"] * (len(now["arguments"]) < len(before["arguments"]))


def signature(function):
    """Each parameter's name, whether it may be given by position, and whether it must be given."""
    return [
        [one.name, one.kind is not one.KEYWORD_ONLY, one.default is one.empty]
        for one in inspect.signature(function).parameters.values()
    ]


def call_breaks(before, now):
    def positional(parameters):
        return [name for name, by_position, _ in parameters if by_position]

    breaks = sorted({one[0] for one in before} - {one[0] for one in now})
    if positional(now)[: len(positional(before))] != positional(before):
        breaks.append("the order")
    required = {name for name, _, must in before if must}
    return breaks + [name for name, _, must in now if must and name not in required]


def members(kind):
    """Public methods, properties, fields, and the attributes that `__init__` sets."""
    names = set(vars(kind))
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    elif inspect.isfunction(kind.__init__):
        names |= set(re.findall(r"self\.(\w+)", inspect.getsource(kind.__init__)))
    return sorted(name for name in names if not name.startswith("_"))


def objects(value, path=""):
    """Every JSON object within a value, with a path such as "tests[].comparison"."""
    if isinstance(value, dict):
        yield path, value
        for key, inner in value.items():
            yield from objects(inner, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        for inner in value:
            yield from objects(inner, f"{path}[]")


def lost_keys(keys, printed):
    return [
        f"{path}.{key}".lstrip(".")
        for path, found in objects(printed)
        for key in keys.get(path, ())
        if key not in found
    ]


def form(arguments, printed):
    """The name in json_keys.json of what a command printed. Some have several forms."""
    command = arguments[0]
    if command == "inspect" and "excursions" in printed:
        return "inspect DATASET"
    if command == "bench" and "model_cycles" in printed:
        return "bench MODEL"
    if command == "flash" and "--image" in arguments:
        return "flash --image"
    modes = [flag for flag in ("--serve", "--fill") if command == "sim" and flag in arguments]
    return " ".join([command, *modes])
