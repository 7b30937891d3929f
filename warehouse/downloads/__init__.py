"""Fetches the sources that have an address, keeping the last good copy of each."""
