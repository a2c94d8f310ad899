"""Several notes at once."""
