"""The second pass over a file, which hears what follows each note as well as what led to it."""
