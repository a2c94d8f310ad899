"""Audio files and the back ends that reach sound cards."""
