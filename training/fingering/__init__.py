"""Learns what each move of the fretting hand costs."""
