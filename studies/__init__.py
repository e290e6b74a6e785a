"""The papers' experiments, which neither `build` nor a belt's report needs.

Start at regression/evaluate.py or classification/classify.py.
"""
