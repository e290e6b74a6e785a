"""Errors on people who were held out of training, and the intervals that follow from them.

Start at held_out.py.
"""
