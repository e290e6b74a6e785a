"""The guided test. Start at app.py."""
