"""From an excursion's frames to a score. Start at scorer.py."""
