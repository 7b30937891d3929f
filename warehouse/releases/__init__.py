"""Finished databases: keeping, publishing and opening them, and the record of how each came about."""
