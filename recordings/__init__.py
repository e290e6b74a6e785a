"""Sensor files and manifests in, excursions out; the synthetic cohort."""
