"""The guided test."""
