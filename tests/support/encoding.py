"""Compressed recordings and videos, as phones, browsers and encoders write them."""

from fractions import Fraction

import av
import numpy as np

from tests.support.sounds import RATE

PICTURES_A_SECOND = 10


def _add_pictures(container, stream, seconds):
    for number in range(int(seconds * PICTURES_A_SECOND)):
        picture = av.VideoFrame.from_ndarray(np.full((16, 16, 3), number, np.uint8), "rgb24")
        picture.pts = number
        container.mux(stream.encode(picture))
    container.mux(stream.encode())


def encode(
    path, audio, codec, *, rate=RATE, kind=None, video=None, late_s=0, options=None, **extra
):
    """`audio` has a row for each channel, or is None for a silent film. `extra` is the codec's."""
    with av.open(str(path), "w", kind, container_options=options) as container:
        if video:
            pictures = container.add_stream(video, PICTURES_A_SECOND, width=16, height=16)
        if audio is not None:
            rows = np.atleast_2d(audio).astype(np.float32)
            layout = {1: "mono", 2: "stereo", 8: "7.1"}[len(rows)]
            sound = container.add_stream(
                codec, rate, extra, layout=layout, bit_rate=64_000 * len(rows)
            )
        if video:
            _add_pictures(container, pictures, 3)
        if audio is not None:
            frame = av.AudioFrame.from_ndarray(rows.T.reshape(1, -1).copy(), "flt", layout)
            frame.sample_rate, frame.time_base = rate, Fraction(1, rate)
            frame.pts = round(late_s * rate)
            container.mux([*sound.encode(frame), *sound.encode()])
    return path
