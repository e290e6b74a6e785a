"""Whole tests on a simulated belt, as the host sets them up and reads them. Start at run.py."""
