"""Which plugins are installed, and what each can be set to."""
