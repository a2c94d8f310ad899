"""The built-in instruments."""

SYNTH, STRING = "Synth", "String"  # here, so that listing them loads no kernel
