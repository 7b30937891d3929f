"""Forwards to `broodline.cli`, for `broodline` scripts that were installed to start here."""

from broodline.cli import app, main

__all__ = ["app", "main"]

if __name__ == "__main__":
    main()
