"""Imports TensorFlow quietly, and sets it up to give the same numbers on every run."""

import logging
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from io import StringIO


@contextmanager
def quiet() -> Iterator[None]:
    """Hide what TensorFlow prints. Its C++ half writes straight to the file descriptor."""
    sys.stderr.flush()
    saved = os.dup(2)
    with tempfile.TemporaryFile() as sink, warnings.catch_warnings(), redirect_stdout(StringIO()):
        warnings.simplefilter("ignore")
        os.dup2(sink.fileno(), 2)
        try:
            yield
        finally:
            sys.stderr.flush()
            os.dup2(saved, 2)
            os.close(saved)


os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")
# Keras 3 crashes the int8 converter on an LSTM.
os.environ.setdefault("TF_USE_LEGACY_KERAS", "1")

with quiet():
    import tensorflow as tf
    import tf_keras as keras

    tf.get_logger().setLevel(logging.ERROR)
    logging.getLogger("absl").setLevel(logging.ERROR)
    try:
        # The model is too small to gain from threads, and their number would change its sums.
        tf.config.threading.set_intra_op_parallelism_threads(1)
        tf.config.set_visible_devices([], "GPU")
    except RuntimeError:
        pass  # The calling program has already started TensorFlow in its own way.

__all__ = ["keras", "quiet", "tf"]
