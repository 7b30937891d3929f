"""Progress on standard error: one line per step, and a running count within it."""

import sys
import time

from warehouse.wording import printable


class Progress:
    """Shows how far a refresh has got."""

    def __init__(self) -> None:
        self.started = self.shown = time.monotonic()
        self.is_live = sys.stderr.isatty()

    def step(self, text: str) -> None:
        """Print a line for a new step, with the seconds since the start."""
        self.clear()
        self.shown = time.monotonic()
        print(
            f"[{self.shown - self.started:4.0f} s] {printable(text)}", file=sys.stderr, flush=True
        )

    def count(self, done: int, total: int) -> None:
        """Show "`done` of `total`", at most every 0.2 seconds on a terminal and every 15 seconds in a log."""
        # A log gets a line now and then; a terminal gets one that is rewritten.
        if time.monotonic() - self.shown > (0.2 if self.is_live else 15):
            self.clear()
            self.shown = time.monotonic()
            end = "" if self.is_live else "\n"
            print(f"         {done:,} of {total:,}", end=end, file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Erase the running count, if the output is a terminal."""
        if self.is_live:
            print("\r" + " " * 40 + "\r", end="", file=sys.stderr, flush=True)
