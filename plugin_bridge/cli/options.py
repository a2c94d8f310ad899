"""Options that several commands share. Nothing slow is imported here, so that --help is quick."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from plugin_bridge.engine.tuning_fit import PresetCandidates
    from plugin_bridge.preset.draft import CommandLine
    from plugin_bridge.preset.schema import Preset

DEFAULT_PRESET = "guitar"


def _device_option(flag: str, metavar: str, text: str) -> object:
    return Option(flag, metavar=metavar, help=text, rich_help_panel="Devices", show_default=False)


_PRESET_HELP = "A preset's name or file."
PresetName = Annotated[str, Option("--preset", "-p", metavar="NAME|FILE", help=_PRESET_HELP)]
MaybePreset = Annotated[
    str | None, Option("--preset", "-p", metavar="NAME|FILE", help=_PRESET_HELP)
]
Instrument = Annotated[
    str | None,
    Option("--instrument", metavar="NAME", help="Use this instrument's tuning and calibration."),
]
Assignments = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a setting; repeatable.")
]
Plugins = Annotated[
    list[str] | None,
    Option("--plugin", metavar="NAME|PATH", help="Add an effect to the guitar; repeatable."),
]
Synths = Annotated[
    list[str] | None,
    Option("--synth", metavar="NAME|PATH", help="Play this instrument; repeatable."),
]
After = Annotated[
    list[str] | None,
    Option("--after", metavar="NAME|PATH", help="Add an effect to the instruments; repeatable."),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
Force = Annotated[bool, Option("--force", help="Replace a preset that exists.")]
Channel = Annotated[int | None, Option("--channel", metavar="N", help="The input channel, from 1.")]
Audio = Annotated[
    str | None, _device_option("--audio", "NAME", "auto, jack, portaudio, pedalboard or file.")
]
Input = Annotated[
    str | None, _device_option("--input", "DEVICE|FILE", "Part of a name, or a recording to play.")
]
Output = Annotated[str | None, _device_option("--output", "DEVICE", "Monitor through this device.")]
Driver = Annotated[str | None, _device_option("--driver", "NAME", "PortAudio's, such as ASIO.")]
Rate = Annotated[int | None, _device_option("--rate", "HZ", "The sample rate.")]
Buffer = Annotated[int | None, _device_option("--buffer", "FRAMES", "The buffer size.")]
MidiOut = Annotated[
    list[str] | None,
    _device_option("--midi-out", "NAME", "Part of a name, or virtual; repeatable."),
]
MidiIn = Annotated[
    list[str] | None, _device_option("--midi-in", "NAME", "For program changes and pedals.")
]


def overrides(assignments: list[str] | None) -> dict[str, object]:
    from plugin_bridge.preset.loading import parse_override

    return dict(parse_override(assignment) for assignment in assignments or [])


def preset_from(
    name: str, assignments: list[str] | None, instrument: str | None = None
) -> "Preset":
    from plugin_bridge.preset.instruments import played_on
    from plugin_bridge.preset.loading import load_preset

    changes = overrides(assignments)
    return played_on(instrument, load_preset(name, changes), changes)


def candidates_from(
    name: str | None, assignments: list[str] | None, instrument: str | None = None
) -> "PresetCandidates":
    from plugin_bridge.engine.preset_choice import candidates_for

    return candidates_for(name, overrides(assignments), instrument)


def only_listening(changes: dict[str, object]) -> "CommandLine":
    """For commands that make no sound, and so must load no plugin."""
    from plugin_bridge.preset.draft import CommandLine

    unused = (
        "rack.effects",
        "rack.instruments",
        "modulation",
        "zones",
        "actions",
        "cues",
        "pedals",
    )
    return CommandLine(changes | dict.fromkeys(unused, ()) | {"tracking.mode": "mono"})
