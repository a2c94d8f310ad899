"""Scoring against labels, and timing."""
