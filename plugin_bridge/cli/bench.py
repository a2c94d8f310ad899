"""`bench`: how much of this computer the tracker takes."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from plugin_bridge.cli import options
from plugin_bridge.cli.printing import print_json, print_table, say
from plugin_bridge.limits import HIGHEST_RATE, LARGEST_BUFFER, LOWEST_RATE


def bench(
    block: Annotated[int, Option(min=1, max=LARGEST_BUFFER, help="Frames in a block.")] = 64,
    rate: Annotated[
        int, Option(min=LOWEST_RATE, max=HIGHEST_RATE, help="The sample rate.")
    ] = 48_000,
    seconds: Annotated[int, Option(min=2, max=600, help="Of audio, for each row.")] = 60,
    take: Annotated[
        Path | None, Option("--input", help="Also time this recording, and compare on it.")
    ] = None,
    jack: Annotated[
        bool, Option("--jack", help="Also count JACK's cycles beside a busy Python thread.")
    ] = False,
    plugins: options.Plugins = None,
    synths: options.Synths = None,
    after: options.After = None,
    preset: options.PresetName = options.DEFAULT_PRESET,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
) -> None:
    """Time the tracker on blocks and on a file, beside aubio if that is installed."""
    from plugin_bridge.measure import contention, timing

    settings = options.preset_from(preset, assignments)
    played = timing.time_take(settings, take, block=block, seconds=seconds) if take else []
    timings = timing.benchmark(settings, block=block, rate=rate, seconds=seconds) + played
    ratio = timing.speed_over_aubio(timings)
    rack = timing.time_rack(settings.with_plugins(plugins or [], synths or [], after or []), rate)
    share = contention.cycles_beside_busy_thread(settings) if jack else None
    if as_json:
        rows = [asdict(t) for t in timings]
        print_json(
            {"timings": rows, "speed_over_aubio": ratio, "jack_cycles_kept": share, "rack": rack}
        )
        return
    heading = ("tool", "material", "block", "median µs", "99.9% µs", "worst µs", "99.9% of block")
    cells = []
    for t in timings:
        spans = [f"{us:.0f}" for us in (t.median_us, t.p999_us, t.worst_us)]
        cells.append(
            [t.tool, t.material, t.block, *spans, f"{t.p999_share:.1f}%", f"{t.speed:.0f}×"]
        )
    print_table((*heading, "speed"), cells)
    say(f"Speed over aubio's: {ratio:.2f}" if ratio else "Install aubio to see it beside these.")
    say(f"Rack of {rack['plugins']}, in blocks of {timing.RACK_BLOCK}:")
    say(f"  it adds {rack['added_us_a_plugin']:.1f} µs to each plugin's own time")
    shares = f"{rack['share']:.1f}% of a block, {rack['p999_share']:.1f}% at 99.9%"
    say(f"  with the tracker and the looper: {shares}")
    say(f"  the longest load takes {rack['longest_load_s']:.2f} s")
    if share is not None:
        say(f"JACK cycles run beside a busy Python thread: {100 * share:.1f}% of those run alone")
