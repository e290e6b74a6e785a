"""Streams to signals in known units, on the belt's axes and rate.

Start at recording.py, and then aligned.py.
"""
