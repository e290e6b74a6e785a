"""The bytes of an export to timed streams of numbers, in the file's own units and axes.

Start at exports.py, which finds the tables, and then streams.py.
"""
