"""Broodline: a salmon data warehouse that refits its own models."""
