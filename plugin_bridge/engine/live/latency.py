"""The whole way from the string to MIDI, and to sound."""

from dataclasses import dataclass

Parts = dict[str, float]  # in milliseconds


@dataclass(frozen=True)
class Latency:
    to_midi: Parts
    to_sound: Parts  # empty where nothing is heard

    @staticmethod
    def _sum(parts: Parts) -> str:
        terms = " + ".join(f"{name} {ms:.1f}" for name, ms in parts.items())
        return f"{sum(parts.values()):.1f} ms ({terms})"

    @property
    def lines(self) -> list[str]:
        paths = {"MIDI": self.to_midi, "sound": self.to_sound}
        return [f"to {end} {self._sum(parts)}" for end, parts in paths.items() if parts]


def latency_of(
    *,
    input_s: float,
    note_s: float,
    port_s: float,
    rack_s: tuple[float, float],
    output_s: float | None,
    sound_waits: bool,
) -> Latency:
    """`rack_s` is the trip to the rack's process, and the plugins' own latency."""

    def in_ms(**parts: float) -> Parts:
        return {name: 1000 * seconds for name, seconds in parts.items() if seconds}

    note = {"note": note_s * sound_waits, "rack": rack_s[0], "plugins": rack_s[1]}
    to_sound = {} if output_s is None else in_ms(input=input_s, **note, output=output_s)
    return Latency(in_ms(input=input_s, note=note_s, port=port_s), to_sound)
