"""The bytes of an export to timed streams of numbers, in the file's own units and axes.

known.py describes every known export. exports.py finds the tables, header.py says what their
columns hold, and streams.py reads them.
"""
