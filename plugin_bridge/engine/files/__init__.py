"""Recordings to MIDI files, tables, plots and rendered sound."""
