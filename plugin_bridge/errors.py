"""The error that users are meant to read."""


class BridgeError(ValueError):
    """Bad input or a missing part. The message is one line that names the cause and the fix."""
