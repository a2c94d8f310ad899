"""Chooses a string and a fret for every note, by what a hand can reach."""
