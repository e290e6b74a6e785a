"""An int8 .tflite interpreter for stock MicroPython."""
