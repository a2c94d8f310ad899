"""A small network that names a note just over one period after its attack."""
