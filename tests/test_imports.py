"""Imports are relative, point down the layers and form no circle."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# A folder may import only those after it.
LAYERS = [
    *("cli", "api", "report", "studies", "deploy", "host_sim", "toolchain"),
    *("quantize", "train", "recordings", "common", "firmware_py"),
]


def import_graph(sources):
    """What each module imports, even within a function or only for its types."""
    names = {path: path.removesuffix(".py").replace("/", ".") for path in sources}
    modules = {name.removesuffix(".__init__") for name in names.values()}
    graph = {}
    for path, source in sources.items():
        package = "reachbelt." + names[path].rpartition(".")[0]
        found = graph[names[path].removesuffix(".__init__")] = set()
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name("." * node.level + (node.module or ""), package)
                for alias in node.names:
                    inner = f"{base}.{alias.name}".removeprefix("reachbelt.")
                    found.add(inner if inner in modules else base.removeprefix("reachbelt."))
            elif isinstance(node, ast.Import | ast.ImportFrom):
                named = [getattr(node, "module", None) or alias.name for alias in node.names]
                found |= {"reachbelt" for name in named if name.split(".")[0] == "reachbelt"}
    return graph


def upward(graph):
    def depth(module):
        return ["reachbelt", *LAYERS].index(module.split(".")[0])

    return [(one, other) for one in graph for other in graph[one] if depth(other) < depth(one)]


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def reached(graph, prefix):
    """Every module that those under a prefix import, however indirectly."""
    found, waiting = set(), [module for module in graph if module.startswith(prefix)]
    assert waiting
    while waiting:
        new = graph.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found


@pytest.fixture(scope="module")
def graph():
    paths = [path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")]
    assert len(paths) > 100
    return import_graph({path.relative_to(ROOT).as_posix(): path.read_text() for path in paths})


def test_imports_point_down(graph):
    assert upward(graph) == []


def test_imports_form_no_circle(graph):
    assert circle(graph) is None


@pytest.mark.parametrize(
    ("user", "unneeded"),
    [
        ("deploy", "host_sim"),
        ("cli.build", "studies"),
        ("api", "studies"),
        ("report.belt", "studies"),
    ],
)
def test_a_part_does_without_what_it_does_not_need(graph, user, unneeded):
    assert [module for module in reached(graph, user) if module.startswith(unneeded)] == []


@pytest.mark.parametrize(
    ("path", "source"),
    [
        ("train/x.py", "def f():\n from ..quantize.bundle import y"),
        ("firmware_py/belt/x.py", "from ...common import errors"),
        ("cli/x.py", "import reachbelt.train"),
    ],
)
def test_an_upward_import_would_be_caught(path, source):
    assert upward(import_graph({path: source}))


def test_a_circle_would_be_caught():
    sources = {"cli/a.py": "from . import b", "cli/b.py": "def f():\n from .a import g"}
    assert circle(import_graph(sources))
