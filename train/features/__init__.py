"""Excursions to a model's inputs, in NumPy and equal to the belt's to the bit.

Start at inputs.py.
"""
