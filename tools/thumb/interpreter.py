"""Generates the interpreter's Thumb-1 kernels, and its sigmoid table.

The kernels compute what the plain ones in firmware_py/interpreter/kernels do. Only Armv6-M
instructions are used, so they run on every Cortex-M. The assembly is in interpreter_asm/.
"""

from .assembler import function, module
from .interpreter_asm import dense, elementwise, lstm, sigmoid, softmax, table, window

GENERATOR = "tools/thumb/interpreter.py"
FAMILIES = {
    "dense": dense,
    "lstm": lstm,
    "softmax": softmax,
    "window": window,
    "elementwise": elementwise,
    "table": table,
}
# What `standing_in` needs, to run any model on an emulated core.
MODULES = tuple(f"interpreter.kernels.thumb_{family}" for family in FAMILIES)

_FOLDER = "firmware_py/interpreter/kernels"


def files() -> dict[str, str]:
    made = {f"{_FOLDER}/sigmoid_table.py": sigmoid.source(GENERATOR)}
    for name, family in FAMILIES.items():
        functions = (function(kernel, 4, text) for kernel, text in family.kernels().items())
        summary = f"The {name} kernels in Thumb-1 assembly."
        made[f"{_FOLDER}/thumb_{name}.py"] = module(summary, GENERATOR, *functions)
    return made
