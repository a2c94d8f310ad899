"""`presets`: list, show and copy them."""

from typing import Annotated

import typer
from typer import Argument

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import print_json, print_table, say
from plugin_bridge.errors import BridgeError
from plugin_bridge.music.note_names import name_of

app = typer.Typer(help="List, show and copy presets.")
Name = Annotated[str, Argument(metavar="NAME|FILE")]


@app.callback(invoke_without_command=True)
def _default(context: typer.Context, as_json: options.AsJson = False) -> None:
    if context.invoked_subcommand is None:
        list_presets(as_json)


@app.command("list")
def list_presets(as_json: options.AsJson = False) -> None:
    """List the shipped presets and your own."""
    from plugin_bridge.preset import folders

    entries = []
    for name, path in folders.named_presets().items():
        try:
            preset = options.preset_from(name, None)
            span = f"{name_of(preset.instrument.lowest)} to {name_of(preset.instrument.highest)}"
            found = {"range": span, "description": preset.description}
        except BridgeError as error:
            found = {"range": "", "description": f"Error: {error}"}
        entries.append({"name": name, **found, "path": str(path)})
    if as_json:
        print_json(entries)
        return
    heading = ("name", "range", "description")
    print_table(heading, [[entry[key] for key in heading] for entry in entries])
    say(f"Your own go in {folders.user_folder()}")


@app.command()
def show(
    name: Name, assignments: options.Assignments = None, as_json: options.AsJson = False
) -> None:
    """Print every setting of a preset, with those that it inherits."""
    from plugin_bridge.preset.writing import as_toml

    preset = options.preset_from(name, assignments)
    if as_json:
        print_json(preset.model_dump(mode="json"))
    else:
        for line in as_toml(preset).splitlines():
            say(line)


@app.command()
def copy(
    name: Name,
    to: Annotated[str, Argument(metavar="NEW_NAME|FILE")],
    force: options.Force = False,
) -> None:
    """Copy a preset, with its comments, to edit."""
    from plugin_bridge.preset import writing

    path = writing.destination(to, replace=force)
    writing.copy(name, path)
    say(f"Wrote {path}")
