"""From timed notes to notation and tablature."""
