"""The names of notes and of chords."""
