"""`plugins`: list them, show one's parameters, or open its window."""

import threading
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperGroup

from plugin_bridge.cli import options, signals
from plugin_bridge.cli.printing import complain, print_json, print_table, say
from plugin_bridge.cli.progress import progress_bar


class _Group(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """`plugins` alone lists them, and `plugins NAME` shows one."""
        if not any(word in self.commands or word == "--help" for word in args[:1]):
            values = {n + 1 for n, word in enumerate(args) if word == "--limit"}
            names = [w for n, w in enumerate(args) if not w.startswith("-") and n not in values]
            args = ["show" if names else "list", *args]
        return super().parse_args(ctx, args)


app = typer.Typer(cls=_Group, help="List VST3 and CLAP plugins and their parameters.")
Name = Annotated[str, Argument(metavar="NAME|PATH")]
Format = Annotated[str | None, Option("--format", help="builtin, clap or vst3.")]
Id = Annotated[str | None, Option("--id", help="Which, in a file of several plugins.")]
Limit = Annotated[float, Option(min=1, max=600, metavar="SECONDS", help="For one plugin to load.")]
Values = Annotated[
    list[str] | None, Option("--set", metavar="PARAMETER=VALUE", help="Set one first; repeatable.")
]


@app.command("list")
def list_plugins(
    rescan: Annotated[bool, Option("--rescan", help="Open every file again.")] = False,
    limit: Limit = 15,
    as_json: options.AsJson = False,
) -> None:
    """List the built-in plugins, and those in the system's folders, CLAP_PATH and VST3_PATH."""
    from plugin_bridge.hosting.formats import bundles
    from plugin_bridge.hosting.scanning import catalogue

    with progress_bar("Scanning") as advance:
        found = catalogue.scan(
            bundles.installed(), afresh=rescan, limit_s=limit, on_progress=advance
        )
    entries = catalogue.built_in() + sorted(found, key=lambda e: (e.name.lower(), e.format))
    if as_json:
        print_json([asdict(entry) for entry in entries])
        return
    usable = [(e.name, e.format, e.kind, e.vendor, e.path) for e in entries if not e.refused]
    print_table(("name", "format", "kind", "vendor", "path"), usable)
    for entry in entries:
        if entry.refused:
            say(f"Refused {entry.path}: {entry.refused}")


@app.command()
def show(
    name: Name,
    kind: Format = None,
    plugin_id: Id = None,
    state: Annotated[Path | None, Option(help="Load this state or .vstpreset first.")] = None,
    values: Values = None,
    save: Annotated[Path | None, Option(metavar="FILE.state", help="Save its state.")] = None,
    limit: Limit = 15,
    as_json: options.AsJson = False,
) -> None:
    """List a plugin's parameters, with their ranges and units."""
    from plugin_bridge.hosting.scanning import editing

    slot = editing.slot_of(name, kind, plugin_id, state, options.overrides(values))
    report = editing.describe(slot, limit, save)
    if as_json:
        print_json(report)
        return
    say(
        f"{report['name']}, {report['kind']}, {report['inputs']} in, {report['outputs']} out, "
        f"latency {report['latency']} samples"
    )
    heading = ("key", "value", "takes")
    print_table(
        heading, [[parameter[key] for key in heading] for parameter in report["parameters"]]
    )
    if report["programs"]:
        say(f"Programs: {', '.join(report['programs'])}")


@app.command()
def edit(
    name: Name,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE.state", help="Where to save.")
    ] = None,
    preset: Annotated[
        str | None, Option("--preset", "-p", help="Start from this preset of yours, and update it.")
    ] = None,
    plugin_id: Id = None,
    limit: Limit = 15,
) -> None:
    """Open a plugin's own window, and save what was set when it closes."""
    from plugin_bridge.hosting.scanning import editing

    editing.check_for_desktop()
    closer = threading.Event()
    complain("Close the window, or press Ctrl-C, to save.")
    with signals.on_stop(closer.set):
        if preset:
            saved = editing.edit_in_preset(name, preset, output, limit, closer.is_set)
        else:
            saved = editing.edit_alone(name, plugin_id, output, limit, closer.is_set)
    say(f"Wrote {saved}." + ("" if preset else " Name it as `state` in a preset."))
