"""The interpreter alone against TensorFlow Lite Micro: `python benchmarks/interpreter.py`.

It counts inferences whose outputs differ in any value, and exits 1 if there is one. TFLM's own
examples are added when REACHBELT_TFLM names a checkout. `--pico` also gives the cost of loading.
"""

import argparse
import os
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reachbelt.firmware_py.interpreter import Interpreter
from reachbelt.host_sim import infer
from reachbelt.host_sim.targets.choose import open_target
from reachbelt.quantize import tflm

BUNDLE = Path(__file__).resolve().parents[1] / "tests" / "fixtures" / "bundle-v1"
EXAMPLES = ("hello_world/models/hello_world_int8.tflite", "mnist_lstm/trained_lstm_int8.tflite")
COSTS = """
import gc, time
def held():
    gc.collect()
    return gc.mem_alloc()
before, start = held(), time.ticks_ms()
from firmware_py.interpreter import Interpreter
net = Interpreter("model.tflite")
load_ms, heap = time.ticks_diff(time.ticks_ms(), start), held() - before
print("model.tflite, %s kernels: loads in %d ms, holds %d bytes" % (net.kernels, load_ms, heap))
"""


def inputs(count: int, size: int) -> NDArray[np.int8]:
    """Noise about a level, from so quiet that gates stay linear to so loud that all saturates."""
    random = np.random.default_rng(0)
    level, spread = random.normal(0, 30, (count, 1)), 2 ** random.uniform(0, 9, (count, 1))
    return random.normal(level, spread, (count, size)).round().clip(-128, 127).astype(np.int8)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000, help="inferences for each model")
    parser.add_argument("--kernels", choices=("thumb", "viper", "plain"))
    parser.add_argument("--pico", action="store_true", help="use the emulated Pico")
    options = parser.parse_args()
    target = open_target(options.pico)
    paths = sorted(BUNDLE.glob("*.tflite"))
    if checkout := os.environ.get("REACHBELT_TFLM"):
        paths += [Path(checkout, "tensorflow/lite/micro/examples", name) for name in EXAMPLES]

    print(f"{target.name}\n{'model':26} inferences  distinct outputs  mismatches")
    total = 0
    for path in paths:
        model = path.read_bytes()
        rows = inputs(options.rows, len(Interpreter(model).input))
        expected = tflm.run(model, rows)
        wrong = int((infer.run(model, rows, target, options.kernels) != expected).any(1).sum())
        distinct = len(np.unique(expected, axis=0))
        print(f"{path.name:26} {len(rows):10} {distinct:17} {wrong:11}", flush=True)
        total += wrong
    if options.pico:
        print(target.run(COSTS, {"model.tflite": (BUNDLE / "model.tflite").read_bytes()}), end="")
    return int(total > 0)


if __name__ == "__main__":
    sys.exit(main())
