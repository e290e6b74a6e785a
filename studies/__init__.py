"""Cross-validation, ablations, baselines and classifiers."""
