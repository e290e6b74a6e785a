"""RESHAPE, SQUEEZE and EXPAND_DIMS. Each is a view, and costs nothing."""

from ..node import Node
from ..tensor import FLOAT32, UINT8


def reshape(node: Node) -> None:
    source = node.source(0, UINT8, FLOAT32)
    node.result(source.size, source.kind, place=source.place)
