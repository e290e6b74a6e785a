"""The network's forward pass on TensorFlow's fused LSTM kernel, for training.

It trains three times as fast as Keras's layers. A test holds its outputs and gradients to theirs.
"""

from collections.abc import Sequence
from typing import Any

from .backend import tf
from .network import DROPOUT


def forward(weights: Sequence[Any], inputs: Any, dropout_seed: Any = None) -> Any:
    """One output for each row of `inputs`. `dropout_seed` is a pair of integers."""
    hidden = tf.transpose(inputs, (1, 0, 2))
    for layer in range(2):
        hidden = _lstm(hidden, *weights[3 * layer : 3 * layer + 3])
        hidden = hidden[-1] if layer else hidden
        if dropout_seed is not None:
            seed = dropout_seed * 2 + layer
            hidden = tf.nn.experimental.stateless_dropout(hidden, DROPOUT, seed)
    return (hidden @ weights[6] + weights[7])[:, 0]


def _lstm(inputs: Any, kernel: Any, recurrent: Any, bias: Any) -> Any:
    units = recurrent.shape[0]
    state, no_peephole = tf.zeros((tf.shape(inputs)[1], units)), tf.zeros(units)
    # BlockLSTMV2 has Keras's gate order, but its gradients are wrong.
    return tf.raw_ops.BlockLSTM(
        seq_len_max=inputs.shape[0],
        x=inputs,
        cs_prev=state,
        h_prev=state,
        w=_swap_gates(tf.concat([kernel, recurrent], 0)),
        b=_swap_gates(bias),
        wci=no_peephole,
        wcf=no_peephole,
        wco=no_peephole,
        forget_bias=0.0,
        cell_clip=-1.0,
    ).h


def _swap_gates(weights: Any) -> Any:
    opening, forget, cell, output = tf.split(weights, 4, -1)
    return tf.concat([opening, cell, forget, output], -1)
