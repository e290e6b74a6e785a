"""A float model to int8 .tflite, and the bundle that holds both. Start at build.py."""
