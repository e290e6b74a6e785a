"""Flashing a board and pulling its tests."""
