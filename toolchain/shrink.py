"""Makes the firmware small enough for the belt's heap, on the way to mpy-cross.

MicroPython keeps every name that it has ever loaded, at about 18 bytes each. So constants are
written out where they are used, imports that only annotations need are dropped, and private names
and parameters are shortened. Every line keeps its number, so tracebacks still fit the source.
"""

import ast
import builtins
import re
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.util import resolve_name
from itertools import product
from string import ascii_letters
from typing import Any

from . import mpy
from .sources import FIRMWARE

_PACKAGES = ("belt", "drivers", "store", "scoring", "interpreter")
_DOCUMENTED_KEYWORDS = ("recognise", "direction", "stance", "kernels")
_PRIVATE = re.compile(r"_[A-Za-z]\w*")
# A longer string would be stored again at each use.
_LONGEST_FOLDED = 10

Edit = tuple[int, int, str]


def compile_firmware(abi: mpy.Abi) -> dict[str, bytes]:
    """As `mpy.compile_firmware`, but small."""
    sources = {
        path.relative_to(FIRMWARE).as_posix(): path.read_text(encoding="utf-8")
        for path in sorted(FIRMWARE.rglob("*.py"))
        if mpy.suits(path, abi.arch)
    }
    return {
        f"firmware_py/{name.removesuffix('.py')}.mpy": mpy.compile_source(text, name, abi)
        for name, text in shrink(sources).items()
    }


def shrink(sources: Mapping[str, str]) -> dict[str, str]:
    """`sources` is the whole firmware, by path within it: "belt/app.py" and so on."""
    return dict(_shrink(tuple(sources.items())))


@cache
def _shrink(sources: tuple[tuple[str, str], ...]) -> dict[str, str]:
    program = _Program(dict(sources))
    return {
        name: _Module(program, name, text).shrunk() if name in program.chosen else text
        for name, text in sources
    }


def _dotted(path: str) -> str:
    return "firmware_py." + path.removesuffix(".py").replace("/", ".")


def _origin(module: str, statement: ast.ImportFrom) -> str:
    relative = "." * statement.level + (statement.module or "")
    return resolve_name(relative, module.rpartition(".")[0])


def _targets(statement: ast.stmt) -> list[str]:
    """The names of a statement such as `A, B = 1, 2`."""
    if not isinstance(statement, ast.Assign):
        return []
    nodes = [node for target in statement.targets for node in getattr(target, "elts", [target])]
    return [node.id if isinstance(node, ast.Name) else "" for node in nodes]


def _looked_up(tree: ast.Module) -> Iterator[str]:
    """Names that a module finds while it runs, where no rewriting can follow."""
    imports = [node for node in tree.body if isinstance(node, ast.ImportFrom)]
    imported = {alias.asname or alias.name for node in imports for alias in node.names}
    for node in ast.walk(tree):
        if isinstance(node, ast.keyword) and node.arg:
            yield node.arg
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value
        elif isinstance(node, ast.ImportFrom) and node not in imports:
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Attribute) and node.attr.isupper():
            yield from [] if ast.unparse(node.value) in imported else [node.attr]


class _Program:
    """What one module cannot know alone."""

    def __init__(self, sources: Mapping[str, str]):
        self.trees = {_dotted(name): ast.parse(text) for name, text in sources.items()}
        # Native code treats a literal and a global differently, so those modules are left alone.
        self.chosen = {
            name
            for name, text in sources.items()
            if name.partition("/")[0] in _PACKAGES
            and not (name.endswith("__init__.py") or "@micropython" in text)
        }
        self._constants: dict[str, dict[str, Any]] = {}
        # Names that must stay as they are.
        self.fixed = {*dir(builtins), *_DOCUMENTED_KEYWORDS}
        users: dict[str, set[str]] = {}
        for name, text in sources.items():
            words = set(re.findall(r"\w+", text))
            for word in words:
                users.setdefault(word, set()).add(name)
            if name not in self.chosen:
                self.fixed |= words
            self.fixed.update(_looked_up(self.trees[_dotted(name)]))
        # A private name in two modules may be one attribute, shared by inheritance.
        self.shared = {word for word, names in users.items() if len(names) > 1}
        self.words = set(users)

    def constants(self, module: str) -> dict[str, Any]:
        """The module's upper-case numbers and short strings, its own and those that it imports."""
        if module not in self._constants:
            found = self._constants[module] = {}
            for statement in getattr(self.trees.get(module), "body", ()):
                if isinstance(statement, ast.ImportFrom):
                    theirs = self.constants(_origin(module, statement))
                    names = [(alias.asname or alias.name, alias.name) for alias in statement.names]
                    found |= {ours: theirs[name] for ours, name in names if name in theirs}
                elif (targets := _targets(statement)) and all(map(str.isupper, targets)):
                    found |= _evaluate(statement, found)
        return self._constants[module]


def _evaluate(statement: ast.stmt, known: Mapping[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    try:
        exec(ast.unparse(statement), {**known, "const": int, "__builtins__": {}}, values)
    except NameError:
        return {}
    small = all(
        isinstance(value, int) or (isinstance(value, str) and len(value) <= _LONGEST_FOLDED)
        for value in values.values()
    )
    return values if small else {}


class _Module:
    def __init__(self, program: _Program, path: str, text: str):
        self._program = program
        self._name = _dotted(path)
        self._tree = program.trees[self._name]
        self._text = text.encode()
        self._starts = [0, 0, *(match.end() for match in re.finditer(b"\n", self._text))]
        self._constants = program.constants(self._name)
        self._imports = [node for node in self._tree.body if isinstance(node, ast.ImportFrom)]
        self._modules = {
            alias.asname or alias.name: f"{_origin(self._name, statement)}.{alias.name}"
            for statement in self._imports
            for alias in statement.names
        }
        self._short = self._short_names()
        self._used: set[str] = set()

    def shrunk(self) -> str:
        body = [statement for statement in self._tree.body if statement not in self._imports]
        edits = [edit for statement in body for edit in self._statement(statement)]
        edits += [self._import(statement) for statement in self._imports]
        text = self._text
        for start, end, new in sorted(edits, reverse=True):
            # Inside brackets or at the end of a statement, blank lines do no harm.
            text = text[:start] + new.encode() + b"\n" * text.count(b"\n", start, end) + text[end:]
        return text.decode()

    def _short_names(self) -> dict[str, str]:
        program, nodes = self._program, list(ast.walk(self._tree))
        private = set(_PRIVATE.findall(self._text.decode())) & program.words - program.shared
        parameters = {
            argument.arg
            for node in nodes
            if isinstance(node, ast.arguments)
            for argument in node.args
        }
        # A parameter is renamed throughout the module, so it must share its name with no global,
        # import, function or class attribute.
        for node in nodes:
            if isinstance(node, ast.alias):
                parameters.discard(node.asname or node.name)
            elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler):
                parameters.discard(node.name or "")
            elif isinstance(node, ast.Global | ast.Nonlocal):
                parameters -= set(node.names)
                private -= set(node.names)
            if isinstance(node, ast.Module | ast.ClassDef):
                parameters -= {name for statement in node.body for name in _targets(statement)}
        bases = {ast.unparse(base) for node in nodes for base in getattr(node, "bases", ())}
        if any(base.partition(".")[0] in self._modules for base in bases):
            private = set()  # The short names could be those of the base class's own attributes.
        names = sorted((private | parameters) - program.fixed - set(self._constants))
        spare = ("_" + "".join(s) for size in (1, 2) for s in product(ascii_letters, repeat=size))
        return dict(zip(names, (name for name in spare if name not in program.words), strict=False))

    def _span(self, node: Any) -> tuple[int, int]:
        start = self._starts[node.lineno] + node.col_offset
        return start, self._starts[node.end_lineno] + node.end_col_offset

    def _statement(self, statement: ast.stmt) -> Iterator[Edit]:
        names = _targets(statement)
        for_types = isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING"
        if for_types or (names and all(self._is_spent(name) for name in names)):
            yield *self._span(statement), "pass"
        else:
            yield from self._walk(statement)

    def _is_spent(self, name: str) -> bool:
        if name == "TYPE_CHECKING":
            return True
        return name in self._constants and name not in self._program.fixed

    def _walk(self, node: ast.AST) -> Iterator[Edit]:
        if isinstance(node, ast.Name):
            if node.id in self._constants and isinstance(node.ctx, ast.Load):
                yield *self._span(node), f"({self._constants[node.id]!r})"
            elif node.id in self._short:
                yield *self._span(node), self._short[node.id]
            else:
                self._used.add(node.id)
        elif isinstance(node, ast.Attribute):
            theirs = self._program.constants(self._modules.get(ast.unparse(node.value), ""))
            if node.attr in theirs:
                yield *self._span(node), f"({theirs[node.attr]!r})"
                return
            if node.attr in self._short and _PRIVATE.fullmatch(node.attr):
                end = self._span(node)[1]
                yield end - len(node.attr), end, self._short[node.attr]
        elif isinstance(node, ast.arg | ast.FunctionDef | ast.ClassDef):
            name = node.arg if isinstance(node, ast.arg) else node.name
            if name in self._short:
                start = self._text.index(name.encode(), self._span(node)[0])
                yield start, start + len(name), self._short[name]
        for field, value in ast.iter_fields(node):
            # MicroPython never evaluates an annotation.
            if field not in ("annotation", "returns"):
                for child in value if isinstance(value, list) else [value]:
                    if isinstance(child, ast.AST):
                        yield from self._walk(child)

    def _import(self, statement: ast.ImportFrom) -> Edit:
        needed = [alias for alias in statement.names if (alias.asname or alias.name) in self._used]
        kept = ast.ImportFrom(statement.module, needed, statement.level)
        return *self._span(statement), ast.unparse(kept) if needed else "pass"
