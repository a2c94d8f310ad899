"""Simulated strings."""
