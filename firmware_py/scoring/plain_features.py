"""The specification of the 18 temporal features: each is TSFEL's, times a constant of its own."""

from .layout import MAX_LAG, PEAK_RADIUS, WINDOW
from .plain_math import bit_length, isqrt, log2_q12


def window_features(x: list[int]) -> tuple[int, ...]:
    """The features of one window, in TSFEL's alphabetical order. Each fits in an int32."""
    steps = [x[i + 1] - x[i] for i in range(WINDOW - 1)]
    sizes = [abs(step) for step in steps]
    turns = list(zip(steps, steps[1:]))
    signs = [(value > 0) - (value < 0) for value in x]
    energy = sum(value * value for value in x)
    travel = sum(sizes)
    return (
        energy,  # absolute energy
        sum(abs(x[i] + x[i + 1]) for i in range(WINDOW - 1)),  # area under the curve
        _autocorrelation(x),
        energy,  # average power: the same integer, in another unit
        _centroid(x, energy),
        _entropy(x),
        travel,  # mean absolute difference, likewise
        x[-1] - x[0],  # mean difference
        sorted(sizes)[len(sizes) // 2],  # median absolute difference
        sorted(steps)[len(steps) // 2],  # median difference
        sum(1 for before, after in turns if before < 0 < after),  # negative turning points
        _neighbourhood_peaks(x),
        max(x) - min(x),  # peak to peak
        sum(1 for before, after in turns if before > 0 > after),  # positive turning points
        sum(_slant(size) for size in sizes),  # signal distance
        sum((2 * i - (WINDOW - 1)) * x[i] for i in range(WINDOW)),  # slope
        travel,  # sum of absolute differences
        sum(1 for i in range(WINDOW - 1) if signs[i] != signs[i + 1]),  # zero crossings
    )


def _autocorrelation(x: list[int]) -> int:
    """The first lag whose correlation is under 1/e; MAX_LAG + 1 where TSFEL gives None."""
    total = sum(x)
    centred = [WINDOW * value - total for value in x]
    peak = max(max(centred), -min(centred))
    if peak == 0:
        return 1
    # Scaled to 12 bits, the products sum within 31 bits and keep their precision.
    shift = bit_length(peak) - 12
    y = [value >> shift if shift > 0 else value << -shift for value in centred]
    # 3782 / 2**20 is 1 / (e * WINDOW).
    limit = (sum(value * value for value in y) >> 12) * 3782 >> 8
    for lag in range(1, MAX_LAG + 1):
        if sum(a * b for a, b in zip(y, y[lag:])) < limit * (WINDOW - lag):
            return lag
    return MAX_LAG + 1


def _centroid(x: list[int], energy: int) -> int:
    """Where the energy lies, in sixteenths of a sample."""
    if energy == 0:
        return 0
    moment = sum(i * x[i] * x[i] for i in range(WINDOW))
    # The shift brings the division within 31 bits.
    shift = max(bit_length(energy) - 20, 0)
    return (moment >> shift << 4) // (energy >> shift)


def _entropy(x: list[int]) -> int:
    counts: dict[int, int] = {}
    for value in x:
        counts[value] = counts.get(value, 0) + 1
    return WINDOW * log2_q12(WINDOW) - sum(n * log2_q12(n) for n in counts.values() if n > 1)


def _neighbourhood_peaks(x: list[int]) -> int:
    return sum(
        1
        for i in range(PEAK_RADIUS, WINDOW - PEAK_RADIUS)
        if max(x[i - PEAK_RADIUS : i]) < x[i] > max(x[i + 1 : i + 1 + PEAK_RADIUS])
    )


def _slant(size: int) -> int:
    """128 * sqrt(1 + size**2), rounded down. From 64 up the 1 no longer shows."""
    return size << 7 if size >= 64 else isqrt((1 + size * size) << 14)
