"""`demo`: the product on a synthesised performance."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import figures_line, print_json, print_table, say
from plugin_bridge.music.note_names import name_of


def demo(
    output: Annotated[Path, Option("--output", "-o", help="The folder to write in.")] = Path(
        "demo"
    ),
    preset: options.MaybePreset = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Convert a synthesised bass line, guitar phrase and chords. Needs no instrument or device."""
    from plugin_bridge.measure.demonstration import PRESETS, demonstrate, sound
    from plugin_bridge.strings.phrases import PHRASES
    from plugin_bridge.tracking.clock import hertz_of

    report = {}
    for name in PHRASES:
        chosen = options.preset_from(preset or PRESETS[name], assignments)
        if name == "chords" and not chosen.is_poly:
            continue
        score, job = demonstrate(name, chosen, output)
        files = [job.source, *job.outputs, sound(name, job.source)]
        report[name] = {**score.figures(), "files": files}
        if as_json:
            continue
        rows: list[tuple[Any, ...]] = [
            (label.onset_s, name_of(label.midi), name_of(note.midi), note.velocity, f"{wait:.1f}",
             f"{wait / 1000 * hertz_of(label.midi):.2f}", note.pluck_mm)
            for (label, note), wait in zip(score.pairs, score.waits_ms, strict=True)
        ]  # fmt: skip
        rows += [
            (label.onset_s, name_of(label.midi), "missed", 0, "", "", "") for label in score.missed
        ]
        rows += [
            (n.sent_s, "nothing", name_of(n.midi), n.velocity, "", "", "") for n in score.ghosts
        ]
        say(f"{name.capitalize()}, on a simulated string")
        heading = ("at s", "played", "sent", "velocity", "wait ms", "periods", "plucked at mm")
        print_table(heading, [(f"{at_s:.2f}", *rest) for at_s, *rest in sorted(rows)])
        say(figures_line(score.figures()))
        say(f"Wrote {', '.join(map(str, files))}")
        say()
    if as_json:
        print_json(report)
