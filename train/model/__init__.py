"""The Keras network, and how it is fitted. Start at estimator.py."""
