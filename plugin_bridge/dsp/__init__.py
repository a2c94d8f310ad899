"""Filters, envelopes, rings and interpolation. Nothing here knows of notes."""
