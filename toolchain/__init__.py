"""Firmware source to what a board holds: .mpy files, their pack, a littlefs disk and UF2.

Start at mpy.py.
"""
