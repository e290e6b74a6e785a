"""The interpreter against TensorFlow Lite Micro: `python benchmarks/interpreter.py [MODEL...]`.

It counts inferences whose outputs differ in any value, and exits 1 if there is one. With no MODEL
it takes the two of the version 1 fixture. The bare core also gives the kernels' own cycles, and
the emulated Pico the cost of loading each model after the one before, as a belt does.
"""

import argparse
import copy
import sys
from pathlib import Path
from typing import Any

import flatbuffers
import numpy as np
from numpy.typing import NDArray
from tflite_micro.tensorflow.lite.micro.python import schema_py_generated as schema

from reachbelt.firmware_py.interpreter import Interpreter
from reachbelt.host_sim import infer
from reachbelt.host_sim.targets.choose import open_target
from reachbelt.host_sim.targets.pico import CYCLES_PER_US
from reachbelt.quantize import tflm

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tools"))
from thumb import unicorn_core  # noqa: E402
from thumb.bare_core import BareCore  # noqa: E402
from thumb.interpreter import MODULES  # noqa: E402

FIXTURE = [ROOT / f"tests/fixtures/bundle-v1/{name}.tflite" for name in ("model", "direction")]
COSTS = """
import gc, time
def held():
    gc.collect()
    return gc.mem_alloc()
def run(count):
    before, start = held(), time.ticks_ms()
    from firmware_py.interpreter import Interpreter
    nets = [Interpreter(str(at), keep_loader=at < count - 1) for at in range(count)]
    load_ms = time.ticks_diff(time.ticks_ms(), start)
    print("All load in %%d ms and hold %%d bytes." %% (load_ms, held() - before))
    start = time.ticks_us()
    nets[0].invoke("lstm")
    print("The first one's LSTM layers take %%d cycles." %% (%d * (time.ticks_us() - start)))
run(%d)
"""


def inputs(count: int, net: Interpreter) -> NDArray[Any]:
    """Noise about a level, from so quiet that gates stay linear to so loud that all saturates."""
    random = np.random.default_rng(0)
    level, spread = random.normal(0, 30, (count, 1)), 2 ** random.uniform(0, 9, (count, 1))
    rows = random.normal(level, spread, (count, len(net.input)))
    if net.input_type == "float32":
        return (rows / 40).astype(np.float32)
    return (rows.round().clip(-128, 127) + 128 * (net.input_type == "uint8")).astype(net.input_type)


def defined_for_tflm(content: bytes) -> bytes:
    """The same network, in a form whose answer on TFLM does not depend on unset memory.

    From SPACE_TO_BATCH_ND to its partner, the batch is written out, and a PAD does the padding.
    """
    model = schema.ModelT.InitFromPackedBuf(content, 0)
    graph, codes = model.subgraphs[0], schema.BuiltinOperator

    def code(operator: Any) -> int:
        entry = model.operatorCodes[operator.opcodeIndex]
        return max(entry.builtinCode, entry.deprecatedBuiltinCode)

    def integers(index: int) -> NDArray[np.int32]:
        return np.frombuffer(bytes(model.buffers[graph.tensors[index].buffer].data), np.int32)

    def like(index: int, shape: Any, values: Any = None) -> int:
        graph.tensors.append(tensor := copy.copy(graph.tensors[index]))
        model.buffers.append(buffer := schema.BufferT())
        tensor.shape, tensor.buffer = list(shape), len(model.buffers) - 1
        buffer.data = None if values is None else np.int32(values).ravel().view(np.uint8)
        return len(graph.tensors) - 1

    if codes.SPACE_TO_BATCH_ND not in map(code, graph.operators):
        return content
    model.operatorCodes.append(entry := schema.OperatorCodeT())
    entry.builtinCode = entry.deprecatedBuiltinCode = codes.PAD
    batch = 0
    for operator in list(graph.operators):
        if code(operator) == codes.SPACE_TO_BATCH_ND:
            source, block, paddings = operator.inputs
            shape, batch = graph.tensors[source].shape, integers(block).prod()
            margins = np.pad(integers(paddings).reshape(-1, 2), ((1, 1), (0, 0)))
            graph.operators.insert(graph.operators.index(operator), pad := schema.OperatorT())
            pad.opcodeIndex = len(model.operatorCodes) - 1
            pad.inputs = [source, like(paddings, margins.shape, margins)]
            pad.outputs = [like(source, shape + margins.sum(1))]
            none = 0 * margins[1:-1]
            operator.inputs = [pad.outputs[0], block, like(paddings, none.shape, none)]
        elif code(operator) == codes.BATCH_TO_SPACE_ND:
            batch = 0
        if batch:
            result = graph.tensors[operator.outputs[0]]
            result.shape = [batch, *result.shape[1:]]
    builder = flatbuffers.Builder()
    builder.Finish(model.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())


def run(model: bytes, rows: NDArray[Any], where: str) -> tuple[NDArray[Any], str]:
    """The outputs, and the mean cycles where they are counted."""
    if where == "unicorn":
        with unicorn_core.standing_in(*MODULES):
            return tflm.run_interpreter(Interpreter(model, "thumb"), rows), ""
    if where == "bare-core":
        core = BareCore(strict=False)
        with core.standing_in(*MODULES):
            net = Interpreter(model, "thumb")
            core.cycles = 0
            return tflm.run_interpreter(net, rows), f"{core.cycles // len(rows):,}"
    kernels = "thumb" if where == "pico" else "viper"
    return infer.run(model, rows, open_target(where == "pico"), kernels).outputs, ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path, nargs="*", default=FIXTURE, metavar="MODEL")
    parser.add_argument("--rows", type=int, default=10_000, help="inferences for each model")
    parser.add_argument(
        "--on",
        choices=("unicorn", "bare-core", "pico", "unix"),
        default="unicorn",
        help="unix runs the viper kernels, and the others the Thumb ones",
    )
    parser.add_argument("--costs", action="store_true", help="only load them, on the emulated Pico")
    options = parser.parse_args()
    if options.costs:
        files = {str(at): path.read_bytes() for at, path in enumerate(options.models)}
        print(open_target(pico=True).run(COSTS % (CYCLES_PER_US, len(files)), files), end="")
        return 0

    print(f"{'model':36} inferences  distinct outputs  mismatches      cycles")
    total = 0
    for path in options.models:
        model = path.read_bytes()
        rows, reference = inputs(options.rows, Interpreter(model)), defined_for_tflm(model)
        expected, (found, cycles) = tflm.run(reference, rows), run(model, rows, options.on)
        wrong, distinct = int((found != expected).any(1).sum()), len(np.unique(expected, axis=0))
        print(f"{path.name:36} {len(rows):10} {distinct:17} {wrong:11} {cycles:>11}", flush=True)
        if reference != model:
            wrong_as_given = (found != tflm.run(model, rows)).any(1).sum()
            print(f"  TFLM ran a rewritten copy. On the file as it is, {wrong_as_given} differ.")
        total += wrong
    return int(total > 0)


if __name__ == "__main__":
    sys.exit(main())
