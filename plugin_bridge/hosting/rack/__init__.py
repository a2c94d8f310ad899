"""Plugins in chains, mixed to two channels."""
