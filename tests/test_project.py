"""Rules that hold for the whole tree."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from reachbelt import api
from reachbelt.cli.main import COMMANDS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_every_package_is_listed_for_the_wheel():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    listed, layers = settings["packages"], settings["package-dir"].values()
    folders = {path.parent for layer in layers for path in (ROOT / layer).rglob("*.py")}
    assert {".".join(("reachbelt", *f.relative_to(ROOT).parts)) for f in folders} == set(listed)


def test_help_imports_nothing_heavy():
    script = "import sys, reachbelt.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"numpy", "scipy", "tensorflow", "matplotlib", "sklearn"}.isdisjoint(loaded)


@pytest.mark.parametrize("name", [name for names in COMMANDS.values() for name in names])
def test_every_command_has_help_and_json(cli, name):
    run = cli(name, "--help")
    assert run.code == 0
    assert "-json" in run.out


def test_the_version_is_the_packages(cli):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    run = cli("--version")
    assert (run.code, run.out) == (0, f"reachbelt {version}\n")


def test_the_public_api_is_documented():
    page = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in api.__all__ if f"`{name}" not in page] == []


def test_every_page_is_in_the_readme_and_every_link_leads_somewhere():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    for page in PAGES:
        for file, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            assert not heading or heading in anchors(target), (page.name, file, heading)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
