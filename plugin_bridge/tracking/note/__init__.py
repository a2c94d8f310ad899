"""The life of one sounding note: its bends, slides and end."""
