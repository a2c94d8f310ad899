"""What is measured at each hop: bands, levels and the difference function."""
