"""Turns each operator of a model into steps for the kernels. Start at dense.py.

A module here is loaded only when a model needs it.
"""

from ..errors import ModelError
from ..node import Node
from ..runtime import load

# The operator's code in the schema, its module and its function. This is one string because
# MicroPython would keep each short one in memory for good.
_ENTRIES = """
0 arithmetic add
1 pool average
2 join concatenation
3 convolution convolution
4 depthwise depthwise
6 quantize dequantize
9 dense dense
14 sigmoid logistic
17 pool maximum
18 arithmetic multiply
19 relu relu
21 relu relu6
22 reshape reshape
25 softmax softmax
28 sigmoid tanh
34 pad pad
37 space_to_batch batch_to_space
38 space_to_batch space_to_batch
39 transpose transpose
40 reduce mean
41 arithmetic subtract
43 reshape reshape
44 lstm lstm
45 strided_slice strided_slice
49 split split
60 pad pad
65 split plain_slice
70 reshape reshape
74 reduce total
82 reduce maximum
83 join pack
88 split unpack
94 pad fill
98 relu leaky_relu
102 split split_unevenly
105 transpose reverse
114 quantize quantize
"""


def entry(code: int) -> "list[str]":
    """An operator's module and function, or nothing if it is unsupported."""
    at = _ENTRIES.find("\n%d " % code) + 1
    return _ENTRIES[at : _ENTRIES.index("\n", at)].split()[1:]


def prepare(code: int, node: Node) -> None:
    module, function = entry(code)
    try:
        found = load(__name__, module)
    except ImportError as error:
        raise ModelError("its code is not installed on this board (%s)" % error)
    getattr(found, function)(node)
