"""Tells the synth the bend range and the MPE zone, by registered parameter numbers (RPN)."""

from typing import Annotated

from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Ints, Struct
from plugin_bridge.midi.routing import Routing
from plugin_bridge.midi.wire import CHANNELS, CONTROL, Outbox, send

BEND_RANGE, MPE_ZONE, NO_PARAMETER = 0, 6, 127
PARAMETER_COARSE, PARAMETER_FINE, DATA_COARSE, DATA_FINE = 101, 100, 6, 38
MPE_MANAGER = 0  # the lower zone's own channel
UNKNOWN = -1


class Announced(Struct):
    bend_ranges: Annotated[Ints, CHANNELS]
    mpe_channels: int


@kernel
def _set(outbox: Outbox, channel: int, parameter: int, value: int) -> None:
    status = CONTROL | channel
    send(outbox, status, PARAMETER_COARSE, 0)
    send(outbox, status, PARAMETER_FINE, parameter)
    send(outbox, status, DATA_COARSE, value)
    if parameter == BEND_RANGE:
        send(outbox, status, DATA_FINE, 0)
    send(outbox, status, PARAMETER_COARSE, NO_PARAMETER)
    send(outbox, status, PARAMETER_FINE, NO_PARAMETER)


@kernel
def forget(announced: Announced) -> None:
    # A zone that has been set must be set again, or else withdrawn.
    announced.mpe_channels = UNKNOWN if announced.mpe_channels else 0
    for channel in range(CHANNELS):
        announced.bend_ranges[channel] = 0


@kernel
def update(announced: Announced, outbox: Outbox, routing: Routing) -> None:
    """Send whatever the synth has not been told yet."""
    if announced.mpe_channels != routing.mpe_channels:
        _set(outbox, MPE_MANAGER, MPE_ZONE, routing.mpe_channels)
        forget(announced)  # a new zone resets its channels' ranges
        announced.mpe_channels = routing.mpe_channels
    for channel in range(CHANNELS):
        is_news = announced.bend_ranges[channel] != routing.bend_range
        if routing.uses_channel[channel] and routing.bend_range and is_news:
            _set(outbox, channel, BEND_RANGE, routing.bend_range)
            announced.bend_ranges[channel] = routing.bend_range
