"""How well reach can be estimated: cross-validation, ablations and baselines.

Start at evaluate.py.
"""
