"""The converter, and the offline and live runs that join the parts."""
