"""Trains the judge. Nothing here is installed with the product."""
