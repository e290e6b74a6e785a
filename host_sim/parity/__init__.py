"""Holds the firmware against the trainer and TensorFlow Lite Micro. Start at check.py."""
