"""Entry points through which the host exercises the firmware. Start at replay.py."""
