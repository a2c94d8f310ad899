"""Events to MIDI: channels, bends, MPE, files and ports."""
