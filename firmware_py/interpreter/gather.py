"""The kernel for a slice that is not one run of its source. It needs no faster form."""

from array import array


def gather(block: array, weights: None, source: array, target: array) -> None:
    for index in range(len(block)):
        target[index] = source[block[index]]
