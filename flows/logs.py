"""Where log records go: a run's own file, the terminal, and Prefect."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from warehouse.wording import printable

progress = logging.getLogger("flows.progress")
"""Its records are also shown on standard error. Those of the other loggers are only kept."""
serving = logging.getLogger("broodline.serve")
"""What `serve` and its parts say between refreshes."""


def log_serving() -> None:
    """Show the records of `serving` on standard error, for as long as this process lives."""
    serving.addHandler(logging.StreamHandler())
    serving.setLevel(logging.INFO)
    serving.propagate = False


def log_count(done: int, total: int) -> None:
    """Show how many of a step's files or fits are done. It is not kept."""
    progress.debug("%s of %s", f"{done:,}", f"{total:,}")


@contextmanager
def logging_to(*handlers: logging.Handler) -> Iterator[None]:
    """Send the records of the `flows` loggers to these handlers, and not to the root logger's."""
    logger = logging.getLogger("flows")
    before = logger.level, logger.propagate
    logger.setLevel(logging.DEBUG)
    logger.propagate = False
    for handler in handlers:
        logger.addHandler(handler)
    try:
        yield
    finally:
        for handler in handlers:
            logger.removeHandler(handler)
        logger.setLevel(before[0])
        logger.propagate = before[1]


class ProgressHandler(logging.Handler):
    """Shows `progress` on standard error: a line per step, and a running count within it."""

    def __init__(self) -> None:
        super().__init__()
        self.addFilter(logging.Filter(progress.name))
        self.started = self.shown = time.monotonic()
        self.is_live = sys.stderr.isatty()

    def emit(self, record: logging.LogRecord) -> None:
        text, now = printable(record.getMessage()), time.monotonic()
        if record.levelno > logging.DEBUG:
            self.show(f"[{now - self.started:4.0f} s] {text}\n")
        # A terminal's count is rewritten in place. A log gets a line now and then.
        elif now - self.shown > (0.2 if self.is_live else 15):
            self.show(f"         {text}" + ("" if self.is_live else "\n"))

    def show(self, text: str) -> None:
        """Write the text, after erasing any running count."""
        self.shown = time.monotonic()
        erase = "\r" + " " * 40 + "\r" if self.is_live else ""
        with suppress(OSError):
            print(erase + text, end="", file=sys.stderr, flush=True)


class RunLogHandler(logging.Handler):
    """Appends records to a run's log, with their time in UTC. A full disk loses them, and stops nothing."""

    def __init__(self, path: Path) -> None:
        super().__init__(logging.INFO)
        self.path = path
        formatter = logging.Formatter("%(asctime)s %(levelname)-7s %(message)s")
        formatter.converter = time.gmtime
        self.setFormatter(formatter)

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a", encoding="utf-8") as log:
                log.write(printable(self.format(record)) + "\n")


class PrefectHandler(logging.Handler):
    """Passes records on to the Prefect task or flow that is running."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)

    def emit(self, record: logging.LogRecord) -> None:
        from prefect import get_run_logger
        from prefect.exceptions import MissingContextError

        with suppress(MissingContextError):
            get_run_logger().log(record.levelno, "%s", printable(record.getMessage()))
