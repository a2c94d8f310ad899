"""A CLAP host."""
