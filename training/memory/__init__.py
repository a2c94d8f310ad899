"""Trains the memory."""
