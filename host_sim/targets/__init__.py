"""What stands in for a board: MicroPython's Unix port, and an emulated Pico.

Start at target.py, which says what they have in common.
"""
