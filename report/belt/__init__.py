"""The results, pages and tables of tests that a belt made. Start at results.py."""
