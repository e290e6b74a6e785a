"""Run mypy on every source file: the host against CPython, the board against MicroPython."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "typing"
ON_MICROPYTHON = ("reachbelt/firmware_py/", "reachbelt/host_sim/virtual/")


def link_packages() -> list[str]:
    """Lay the folders out as they are installed, and list their files."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    files = []
    for folder in settings["tool"]["setuptools"]["package-dir"].values():
        link = WORK / "reachbelt" / folder
        link.parent.mkdir(parents=True, exist_ok=True)
        if not link.is_symlink():
            link.symlink_to(Path("../../..") / folder)
        files += [f"reachbelt/{path.relative_to(ROOT)}" for path in (ROOT / folder).rglob("*.py")]
    return sorted(files)


def micropython_typeshed() -> Path:
    """MicroPython's stubs keep `time`, `gc` and the like beside their stdlib; mypy wants one."""
    site = Path(sysconfig.get_path("purelib"))
    shed = WORK / "typeshed"
    if not shed.exists():
        for folder in ("stdlib", "stubs"):
            shutil.copytree(site / folder, shed / folder)
        shutil.copytree(site / "_mpy_shed", shed / "stdlib" / "_mpy_shed")
        stubs = [stub for stub in site.glob("*.pyi") if stub.stem != "__builtins__"]
        for stub in stubs:
            shutil.copy(stub, shed / "stdlib")
        with (shed / "stdlib" / "VERSIONS").open("a") as versions:
            versions.writelines(
                f"\n{name}: 3.0-" for name in ["_mpy_shed", *(s.stem for s in stubs)]
            )
    return shed


def mypy(name: str, files: list[str], *options: str) -> int:
    print(f"mypy, {name}: {len(files)} files", flush=True)
    command = [sys.executable, "-m", "mypy", f"--config-file={ROOT / 'pyproject.toml'}"]
    command += ["--explicit-package-bases", "--follow-imports=silent", f"--cache-dir=.{name}"]
    environment = {**os.environ, "MYPYPATH": "."}
    return subprocess.run([*command, *options, *files], cwd=WORK, env=environment).returncode


def main(prefixes: list[str]) -> int:
    """Check all files, or those whose path starts with one of the prefixes."""
    wanted = tuple(f"reachbelt/{prefix}" for prefix in prefixes or [""])
    files = [file for file in link_packages() if file.startswith(wanted)]
    board = [file for file in files if file.startswith(ON_MICROPYTHON)]
    host = [file for file in files if file not in board]
    shed = f"--custom-typeshed-dir={micropython_typeshed()}"
    failed = mypy("board", board, shed, "--no-site-packages") if board else 0
    return (mypy("host", host) if host else 0) or failed


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
