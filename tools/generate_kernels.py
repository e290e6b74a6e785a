"""Write the firmware's generated modules: `python tools/generate_kernels.py`."""

from thumb import interpreter, scoring
from thumb.assembler import write


def files() -> dict[str, str]:
    return interpreter.files() | scoring.files()


if __name__ == "__main__":
    write(files())
