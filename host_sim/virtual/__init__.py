"""The hardware and people that a simulated belt sees. It runs inside MicroPython.

Start at world.py.
"""
