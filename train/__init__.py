"""Feature matrices, the Keras model and fitting."""
