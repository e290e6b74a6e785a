"""Writes the firmware's Thumb kernels, and runs them on an emulated core for tests.

Start at assembler.py. `python tools/generate_kernels.py` writes them.
"""
