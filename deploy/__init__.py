"""Flashing, pulling and testing a board. Start at flash.py and pull.py."""
