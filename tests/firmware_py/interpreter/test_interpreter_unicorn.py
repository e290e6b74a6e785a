"""The Thumb kernels against TFLM on Unicorn, which is fast and sets flags as a real core does."""

import numpy as np
import pytest
from hypothesis import given, settings
from support.interpreter_cases import LAYERS, assert_equals_tflm, needs_tflm, random_net, seeds
from support.tflite_models import input_rows
from thumb import unicorn_core
from thumb.interpreter import MODULES

from reachbelt.firmware_py.interpreter import Interpreter

pytestmark = needs_tflm


@pytest.fixture(autouse=True, scope="module")
def thumb_on_unicorn():
    with unicorn_core.standing_in(*MODULES):
        yield


@pytest.mark.parametrize("layer", LAYERS)
@settings(max_examples=40)
@given(seed=seeds)
def test_a_layer_of_any_size_and_scale(layer, seed):
    net = random_net(layer, seed)
    assert_equals_tflm(net.bytes(), net.rows(6), "thumb", keep_state=bool(seed & 1))


def test_the_default_model(bundle_v1):
    model = (bundle_v1 / "model.tflite").read_bytes()
    assert_equals_tflm(model, input_rows(np.random.default_rng(0), 100, 22 * 18), "thumb")


def test_models_converted_as_tutorials_do_it(real_data):
    paths = sorted((real_data / "models").glob("*.tflite"))
    assert paths
    for path in paths:
        net = Interpreter(path.read_bytes(), "thumb")
        rows = input_rows(np.random.default_rng(0), 10, len(net.input))
        rows = rows / 40 if net.input_type == "float32" else rows.view(net.input_type)
        assert_equals_tflm(path.read_bytes(), rows, "thumb")
