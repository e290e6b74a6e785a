"""Runs the firmware on real MicroPython and on an emulated Pico."""
