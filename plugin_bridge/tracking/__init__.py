"""Audio in, note events out."""
