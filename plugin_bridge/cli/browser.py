"""Shows a page to whoever is at the terminal."""

import os
import sys
import threading


def open_in_browser(address: str) -> None:
    import webbrowser

    has_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    is_graphical = has_screen or sys.platform != "linux"  # a text browser would take the terminal
    if is_graphical and sys.stdout.isatty():
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
