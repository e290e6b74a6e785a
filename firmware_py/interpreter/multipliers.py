"""Fixed-point multipliers, derived from the bits of float32 scales with integers alone.

TensorFlow Lite Micro derives them with doubles, which most boards lack, and one wrong last bit
changes outputs. Here a number is a pair (mantissa, exponent), worth mantissa * 2**exponent.
"""

from .errors import ModelError, require
from .runtime import const

# Fused activations, as the schema numbers them.
_NONE = const(0)
_RELU = const(1)
_RELU_N1_TO_1 = const(2)
_RELU6 = const(3)


def number(bits: int) -> "tuple[int, int]":
    """The value of a finite float32 that is not negative."""
    exponent, fraction = bits >> 23, bits & 0x7FFFFF
    return (fraction | 0x800000, exponent - 150) if exponent else (fraction, -149)


def times(a: "tuple[int, int]", b: "tuple[int, int]") -> "tuple[int, int]":
    """The exact product, which for two float32s is also their product as doubles."""
    return a[0] * b[0], a[1] + b[1]


def divide(a: "tuple[int, int]", b: "tuple[int, int]", digits: int = 53) -> "tuple[int, int]":
    """a / b as IEEE 754 rounds it: to `digits` bits (53 for a double), ties to even."""
    if not a[0]:
        return 0, 0
    shift = digits - len(bin(a[0])) + len(bin(b[0]))
    top, bottom = a[0] << max(shift, 0), b[0] << max(-shift, 0)
    if top >= bottom << digits:
        bottom, shift = bottom << 1, shift - 1
    whole, rest = divmod(top, bottom)
    if 2 * rest + (whole & 1) > bottom:
        whole += 1
    return whole, a[1] - b[1] - shift


def single(a: "tuple[int, int]") -> "tuple[int, int]":
    """Rounded to a float32, which has fewer digits below 2**-126."""
    digits = min(24, len(bin(a[0])) - 2 + a[1] + 149)
    return divide(a, (1, 0), digits) if digits >= 0 else (0, 0)


def floor(a: "tuple[int, int]") -> int:
    return a[0] << a[1] if a[1] >= 0 else a[0] >> -a[1]


def nearest(a: "tuple[int, int]") -> int:
    """The nearest integer, halves upward."""
    return (floor((a[0], a[1] + 1)) + 1) >> 1


def fixed(a: "tuple[int, int]", limit: int = 30) -> "tuple[int, int]":
    """(multiplier, shift), where a is about multiplier * 2**(shift - 31)."""
    length = len(bin(a[0])) - 2
    multiplier, shift = nearest((a[0], 31 - length)), length + a[1]
    if multiplier >> 31:
        multiplier, shift = multiplier >> 1, shift + 1
    if not multiplier or shift < -31:
        return 0, 0
    if shift > limit:
        raise ModelError("its scales ask for a multiplier of 2**30 or more")
    return multiplier, shift


def per_tensor(source: int, weights: int, target: "tuple[int, int]") -> "tuple[int, int]":
    """The multiplier for weights of one scale. TFLM rounds the product to a float, then divides."""
    return fixed(divide(single(times(number(source), number(weights))), target))


def nearest_power(a: "tuple[int, int]") -> int:
    """round(logf(a) * (1 / logf(2))), whose float errors decide a scale near a root of 2."""
    power = a[1] + 23
    # In 2**-60: the logarithm at the root, and a tangent, which is exact enough where it matters.
    log = (2 * power + 1) * 0x58B90BFBE8E7BCD + (a[0] * 0xB504F333F9DE648 >> 23) - (1 << 60)
    size = nearest(single(times(single((abs(log), -60)), (0xB8AA3B, -23))))
    return -size if log < 0 else size


def bounds(activation: int, scale: int, zero: int) -> "tuple[int, int]":
    """The least and greatest int8 outputs that a fused activation allows."""
    require(activation <= _RELU6, "its activation must be none, ReLU, ReLU6 or ReLU from -1 to 1")
    if activation in (_NONE, _RELU):
        return zero if activation else -128, 127
    limit = nearest(divide((6 if activation == _RELU6 else 1, 0), number(scale), 24))
    return max(zero - limit, -128) if activation == _RELU_N1_TO_1 else zero, min(zero + limit, 127)
