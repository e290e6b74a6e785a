"""What the belt's guard needs to flag a doubtful reach: its limits, and the direction model.

Start at learn.py.
"""
