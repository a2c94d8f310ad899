"""The child process that plugins run in, and the parent's side of it."""
