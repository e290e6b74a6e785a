"""Runs your own int8 model.tflite on MicroPython, after `mpremote mip install package.json`."""

from reachbelt_tflite import Interpreter

net = Interpreter("model.tflite")
readings = [1.5] * len(net.input)  # Put yours here, flat, in the order of net.input_shape.
for at, value in enumerate(readings):
    net.input[at] = max(-128, min(127, round(value / net.input_scale) + net.input_zero_point))
net.invoke()
print(net.kernels, [(value - net.output_zero_point) * net.output_scale for value in net.output])
