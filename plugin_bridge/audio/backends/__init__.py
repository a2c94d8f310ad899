"""The sound systems that live playing runs on."""
