"""From an excursion's frames to a score."""
