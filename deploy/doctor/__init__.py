"""Tests a newly built belt over USB, and says what to mend. Start at examine.py."""
