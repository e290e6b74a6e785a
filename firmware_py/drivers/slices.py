"""Slices made once. MicroPython has no slice(), and writing [1:] allocates each time."""


class _Slices:
    def __getitem__(self, part: slice) -> slice:
        return part


SLICE = _Slices()
