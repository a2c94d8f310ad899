"""Loads a plugin of each kind: built-in, VST3 and CLAP."""
