"""The pages and files of the papers' experiments. Start at evaluation.py."""
