"""Sensor and display drivers. Start at board.py."""
