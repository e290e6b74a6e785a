"""Build the wheel, install it in a new environment outside the checkout, and run `demo` there.

python tools/try_wheel.py
python tools/try_wheel.py --lowest --python python3.13   # every dependency at its lower bound
python tools/try_wheel.py --git                          # from this repository's HEAD instead
"""

import argparse
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())


def missing_from(wheel: Path) -> list[str]:
    """The package list is explicit, so a new folder or template can be forgotten."""
    held = set(zipfile.ZipFile(wheel).namelist())
    files = [
        f"reachbelt/{path.relative_to(ROOT).as_posix()}"
        for folder in SETTINGS["tool"]["setuptools"]["package-dir"].values()
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    ]
    return sorted(set(files) - held)


def build_wheel(work: Path) -> Path:
    command = [sys.executable, "-m", "build", "--quiet", "--outdir", str(work), str(ROOT)]
    subprocess.run(command, cwd=work, check=True)
    wheel = next(work.glob("*.whl"))
    if missing := missing_from(wheel):
        sys.exit(f"{wheel.name} lacks {', '.join(missing)}; list them in pyproject.toml")
    return wheel


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--lowest", action="store_true")
    parser.add_argument("--git", action="store_true")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        wanted = [f"git+{ROOT.as_uri()}" if asked.git else str(build_wheel(work))]
        if asked.lowest:
            wanted += [line.replace(">=", "==", 1) for line in SETTINGS["project"]["dependencies"]]
        for command in (
            [asked.python, "-m", "venv", "env"],
            ["env/bin/pip", "install", "--quiet", "--no-compile", *wanted],
            ["env/bin/reachbelt", "demo"],
        ):
            subprocess.run(command, cwd=work, check=True)


if __name__ == "__main__":
    main()
