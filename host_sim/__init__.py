"""Runs the firmware without a board. Start at replay.py, which scores excursions with it."""
