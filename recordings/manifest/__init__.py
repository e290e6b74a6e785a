"""A manifest's rows, checked, and the excursions that they list. Start at dataset.py."""
