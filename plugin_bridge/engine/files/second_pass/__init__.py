"""Listens to a whole recording once, and makes MIDI of it as often as is asked."""
