"""Sensor files and manifests in, excursions out. Start at excursion.py, which all else builds."""
