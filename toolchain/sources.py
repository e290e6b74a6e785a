"""Where the firmware's source lies, and which of its modules need which."""

import ast
from collections.abc import Iterable
from functools import cache
from pathlib import Path

FIRMWARE = Path(__file__).resolve().parents[1] / "firmware_py"


def needed_by(sources: Iterable[Path]) -> set[Path]:
    """These modules, their packages, and all that they import as soon as they are imported."""
    found: set[Path] = set()
    waiting = list(sources)
    while waiting:
        source = waiting.pop()
        if source in found or not source.is_file():
            continue
        found.add(source)
        waiting.append(source.with_name("__init__.py"))
        waiting += _imports(source)
    return found


@cache
def _imports(source: Path) -> list[Path]:
    """Every file that a module's top-level imports could name."""
    found = []
    for node in ast.parse(source.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ImportFrom) and node.level:
            named = source.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            inside = (named / f"{alias.name}.py" for alias in node.names)
            found += [named.with_suffix(".py"), named / "__init__.py", *inside]
    return found
