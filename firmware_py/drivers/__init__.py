"""Sensor and display drivers."""
