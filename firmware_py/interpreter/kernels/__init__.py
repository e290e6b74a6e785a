"""The code that `invoke` runs. Every kernel is called as kernel(block, weights, source, target).

A family, such as dense, has four modules. dense.py says how its block of words and its weights
lie in memory, and holds a known answer. plain_dense.py is the specification, and viper_dense.py
and thumb_dense.py are faster forms of it. Start at dense.py.
"""

from ..runtime import fastest, load

_chosen: dict = {}


def choose(family: str, forced: "str | None") -> tuple:
    """The name and the module of the fastest set that gives the family's known answer."""
    if forced:
        try:
            return fastest(__name__, "_" + family, lambda _: True, forced)
        except ValueError:
            raise ImportError("the %s kernels cannot run here; choose others" % forced)
    if family not in _chosen:
        layout = load(__name__, family)
        _chosen[family] = fastest(
            __name__, "_" + family, lambda kernels: layout.trial(kernels) == layout.ANSWER
        )
    return _chosen[family]
