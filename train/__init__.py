"""Excursions to a float model, its intervals and its flags. Start at model/estimator.py."""
