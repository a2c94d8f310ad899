"""The small network that remembers the playing, and says when a note starts and ends."""
