"""`reachbelt infer`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from .output import JsonFlag, err, out, print_json, progress_bar
from .target_options import Pico, Uf2


def command(
    model: Annotated[Path, typer.Argument(help="An int8 .tflite file, with ends of any type.")],
    inputs: Annotated[
        Path, typer.Argument(help="A .npy file of inputs in the model's own type, rows first.")
    ],
    kernels: Annotated[
        Literal["thumb", "viper", "plain"] | None,
        typer.Option(help="Use these kernels, not the fastest. thumb needs --pico."),
    ] = None,
    keep_state: Annotated[
        bool, typer.Option("--keep-state", help="Carry an LSTM's state from each row to the next.")
    ] = False,
    pico: Pico = False,
    uf2: Uf2 = None,
    as_json: JsonFlag = False,
) -> None:
    """Run a model through the firmware's interpreter on MicroPython, a line for each row."""
    from ..host_sim.infer import infer_files
    from ..host_sim.targets.choose import open_target

    target = open_target(pico, uf2)
    with progress_bar() as progress:
        result = infer_files(model, inputs, target, kernels, progress, keep_state)
    if as_json:
        print_json({**vars(result), "outputs": result.outputs.tolist(), "target": target.name})
        return
    for row in result.outputs:
        out.print(*row)
    footer = f"{target.name}, {result.kernels} kernels."
    if result.output_type != "float32":
        scale, zero_point = result.output_scale, result.output_zero_point
        footer += f" Real value = {scale:.9g} * (output {-zero_point:+d})."
    err.print(footer)
