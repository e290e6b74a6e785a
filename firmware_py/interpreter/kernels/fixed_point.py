"""TensorFlow Lite's 32-bit fixed-point arithmetic, in plain Python."""

from .words import wrap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# exp(-1/4), exp(-1/2), exp(-1) and so on to exp(-16), in units of 2**-31.
_FACTORS = (1672461947, 1302514674, 790015084, 290630308, 39332535, 720401, 242)


def clamp(value: int, low: int = -32768, high: int = 32767) -> int:
    return low if value < low else high if value > high else value


def high_product(a: int, b: int) -> int:
    """a * b / 2**31, halves upward."""
    return (a * b + (1 << 30)) >> 31


def shift_right(value: int, count: int) -> int:
    """value / 2**count, halves away from zero."""
    half = (1 << count) >> 1
    return (value + half) >> count if value >= 0 else -((half - value) >> count)


def rescale(value: int, scale: "Sequence[int]") -> int:
    """Times the four words of a scale, saturated to int16."""
    left, low, high, right = scale
    return clamp(shift_right(high_product(wrap(value << left), high << 16 | low), right))


def exponential(drop: int, bits: int) -> int:
    """exp(-drop / 2**bits) in 2**-31: quarters by _FACTORS, the rest by a series around -1/8."""
    if not drop:
        return 0x7FFFFFFF
    quarters, rest = divmod(drop - 1, 1 << bits - 2)
    x = (1 << 28) - ((rest + 1) << 31 - bits)
    square = high_product(x, x)
    cube, fourth = high_product(square, x), high_product(square, square)
    series = x + shift_right(high_product(shift_right(fourth, 2) + cube, 715827883) + square, 1)
    result = 1895147668 + high_product(1895147668, series)
    for bit, factor in enumerate(_FACTORS):
        if quarters >> bit & 1:
            result = high_product(result, factor)
    return result


def reciprocal(half: int) -> int:
    """1 / half in 2**-29, for `half` from 1/2 to 1 in 2**-31, by Newton's method."""
    x = 1515870810 + high_product(half, -1010580540)  # 48/17 - 32/17 half
    for _ in range(3):
        x += high_product(x, (1 << 29) - high_product(half, x)) << 2
    return x
