"""Picks the fastest kernels that this board can load and that give the known answers."""

from array import array

from .layout import pack_dense, pack_lstm
from .runtime import KERNEL_SETS, fastest

_PACKAGE = __name__.rsplit(".", 1)[0]
_ANSWERS = {
    "": b"\xfa\x76\xea\x89\xf8\xf3\x12\xb4\x13\x37\x64\x67\xec\x78\x28\xb0\x28\x18\x78\x49\xc9\xc3",
    "_softmax": b"\x20\x82\x9c\xc3\x99\x99\x11\xbd\x7f\x80\x80\x80",
}
_chosen: dict = {}


def _noise(seed: int, count: int) -> bytes:
    return bytes((seed + index) ** 3 % 251 for index in range(count))


def _run_layers(module) -> bytes:  # type: ignore[no-untyped-def]
    """An LSTM and a dense layer of odd sizes, with zero points, both shifts and saturation."""
    source, target = array("b", _noise(40, 36)), array("b", bytes(22))
    matrices = [
        [_noise(29 * at + 9 * row, 3 if at > 3 else 9) for row in range(3)] for at in range(8)
    ]
    scales = [(1518500249 + 61234567 * at, 1 - at % 5) for at in range(8)]
    scales += [(1 << 30, -16), (1987654321, -22)]
    biases = [(9000 * gate - 7000, 11111, -4321 * gate) for gate in range(4)]
    header = (4, 9, 3, 9, 3, -7, 11, -9000, 9000)
    block, weights = pack_lstm(header, -13, scales, biases, matrices)
    module.lstm(block, weights, source, target)
    scales = [(1234567891 + 99999999 * unit, -7 - unit % 2) for unit in range(5)]
    matrix = [_noise(17 * unit, 9) for unit in range(5)]
    header = (2, 9, 5, 9, 5, 5, -3, -100, 120)
    block, weights = pack_dense(header, scales, (-900, 70000, 0, 1234, -5), matrix)
    module.dense(block, weights, source, memoryview(target)[12:])
    return bytes(target)


def _run_softmax(module) -> bytes:  # type: ignore[no-untyped-def]
    from .softmax import exponentials

    source, target = array("b", (3, -2, 1, 2, -7, -7, -5, -6, 9, 1, 1, 1)), array("b", bytes(12))
    module.softmax(array("i", (3, 4, 0, 0)), exponentials(1876543210, 26, 9), source, target)
    return bytes(target)


def choose(forced: "str | None", family: str = "") -> tuple:
    """The name and the module of the kernels. `family` is "" or "_softmax"."""
    if forced is None:
        if family not in _chosen:
            run = _run_softmax if family else _run_layers
            _chosen[family] = fastest(_PACKAGE, family, lambda one: run(one) == _ANSWERS[family])
        return _chosen[family]
    if forced not in KERNEL_SETS:
        raise ValueError("kernels must be thumb, viper or plain, not %s" % forced)
    try:
        return fastest(_PACKAGE, family, lambda _: True, forced)
    except ValueError:
        raise ImportError("the %s kernels cannot run here; choose others" % forced)
