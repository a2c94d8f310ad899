"""The tracker as a native plugin."""
