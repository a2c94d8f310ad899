"""Sums what is heard: the rack that plays or the dry sound, racks that ring out, and the loop."""

from typing import Annotated

from plugin_bridge.dsp import mixing, native
from plugin_bridge.dsp.kernel import kernel
from plugin_bridge.dsp.records import Ints, Samples, Struct
from plugin_bridge.engine.live import loop
from plugin_bridge.hosting.process import shared_memory
from plugin_bridge.hosting.process.shared_memory import SharedMemory
from plugin_bridge.limits import LARGEST_BUFFER
from plugin_bridge.midi import wire
from plugin_bridge.midi.step_clock import Transport
from plugin_bridge.midi.wire import Outbox

DRY, SILENT = 0, 1
MOST_RACKS = 8
FADE_IN_S, CROSSFADE_S, FADE_OUT_S, RECOVERY_S = 0.005, 0.02, 0.05, 0.1


class Mix(Struct):
    """It is never changed. The control thread hands over another."""

    current: int  # the address of the SharedMemory that takes new notes, or DRY or SILENT
    racks: Annotated[Ints, MOST_RACKS]  # the addresses of all that sound
    count: int
    loop: int  # the address of a Loop, or 0


class Mixer(Struct):
    sample_rate: float
    has_sounded: bool
    dry_gain: float
    limiter_gain: float
    wet: Annotated[Samples, 2, LARGEST_BUFFER]  # of one rack,
    summed: Annotated[Samples, 2, LARGEST_BUFFER]  # and of all


mix_at = native.record_at(Mix)


@kernel
def _tell(link: SharedMemory, is_playing: bool, song: Transport, now: int, rate: float) -> None:
    """Among the notes, so that each note goes to one rack however late a rack reads them."""
    frame, has_turned = link.dry.written, is_playing != link.is_playing
    if has_turned:
        shared_memory.post_message(link, frame, wire.SIGNAL, wire.HANDOVER, int(is_playing))
    if song.is_rolling and (has_turned or song.at != link.song_told_at):
        beats = song.beats + (now - song.at) / rate * song.bpm / 60
        shared_memory.post_message(link, frame, wire.SIGNAL, wire.BEATS, int(beats * wire.A_BEAT))
    link.is_playing, link.song_told_at = is_playing, song.at


@kernel
def post(
    mixer: Mixer, mix: Mix, outbox: Outbox, first_message: int, dry: Samples, song: Transport
) -> None:
    for address in mix.racks[: mix.count]:
        link = shared_memory.link_at(address)
        _tell(link, address == mix.current, song, outbox.now - len(dry), mixer.sample_rate)
        shared_memory.post(link, outbox, first_message, dry)


@kernel
def _sum_racks(mixer: Mixer, mix: Mix, count: int, burst: int) -> None:
    for n in range(count):
        mixer.summed[0, n] = mixer.summed[1, n] = 0
    for address in mix.racks[: mix.count]:
        link = shared_memory.link_at(address)
        shared_memory.fetch(link, mixer.wet[0, :count], mixer.wet[1, :count], burst)
        slew = 1 / ((FADE_OUT_S if link.is_muted else FADE_IN_S) * mixer.sample_rate)
        for n in range(count):
            is_due = link.dry.written - count + n >= link.delay  # before that it has made nothing
            link.gain = mixing.toward(link.gain, is_due and not link.is_muted, slew)
            mixer.summed[0, n] += link.gain * mixer.wet[0, n]
            mixer.summed[1, n] += link.gain * mixer.wet[1, n]


@kernel
def fetch(mixer: Mixer, mix: Mix, left: Samples, right: Samples, burst: int) -> None:
    """After `post`. `left` holds the dry sound, and both are filled."""
    wet_frames, rate = min(len(left), LARGEST_BUFFER), mixer.sample_rate
    _sum_racks(mixer, mix, wet_frames, burst)
    if not mixer.has_sounded:
        mixer.dry_gain, mixer.limiter_gain = 1.0 * (mix.current == DRY), 1.0
        mixer.has_sounded = len(left) > 0
    if mix.loop:
        loop.obey(loop.loop_at(mix.loop))
    for n in range(len(left)):
        mixer.dry_gain = mixing.toward(mixer.dry_gain, mix.current == DRY, 1 / (CROSSFADE_S * rate))
        one = other = mixer.dry_gain * left[n]
        if n < wet_frames:
            one, other = one + mixer.summed[0, n], other + mixer.summed[1, n]
        if mix.loop:
            one, other = loop.step(loop.loop_at(mix.loop), one, other)
        recovered = mixer.limiter_gain + (1 - mixer.limiter_gain) / (RECOVERY_S * rate)
        mixer.limiter_gain = min(recovered, 1 / max(abs(one), abs(other), 1.0))
        left[n], right[n] = mixer.limiter_gain * one, mixer.limiter_gain * other
