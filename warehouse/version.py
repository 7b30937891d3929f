"""Broodline's version. The package's metadata is read from here, and each release records it."""

VERSION = "0.2.0"
