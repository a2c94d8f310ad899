"""Memory for every audio port on one side of a plugin: it may touch them all."""

import numpy as np

from plugin_bridge.hosting.formats.clap.abi import ffi


class Buses:
    def __init__(self, channel_counts: list[int], block: int) -> None:
        self.audio = [np.zeros((channels, block), np.float32) for channels in channel_counts]
        self._pointers = [
            ffi.new("float *[]", [ffi.cast("float *", row.ctypes.data) for row in port])
            for port in self.audio
        ]
        self.structs = ffi.new("Bus[]", [(p, ffi.NULL, len(p)) for p in self._pointers])
        self.main = self.audio[0][:2] if self.audio else np.zeros((0, block), np.float32)
