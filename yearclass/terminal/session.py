"""Messages and progress on standard error, and errors turned into exit codes."""

import atexit
import gc
import io
import logging
import os
import re
import shutil
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from yearclass.errors import DataError, UsageError
from yearclass.messages import PROGRESS, log

if TYPE_CHECKING:
    from rich.status import Status

_LEAST_WIDTH = 40  # columns, however narrow the terminal
_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's own is 700 or 2,000


def width() -> int:
    return max(shutil.get_terminal_size().columns, _LEAST_WIDTH)


def printable(text: str) -> str:
    """Without the control characters by which a name could redraw the screen."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def wrapped(text: str, indent: str | None = None) -> str:
    lines = []
    for line in printable(text).split("\n"):
        hanging = indent or ("    " if line.startswith(" ") else "")
        lines.append(
            textwrap.fill(line, width(), subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False)
        )
    return "\n".join(lines)


class _Messages(logging.Handler):
    """Progress is a spinner, shown only to a terminal. Piped messages keep one line each."""

    spinner: "Status | None" = None

    def emit(self, record: logging.LogRecord) -> None:
        self.pause()
        if record.levelno != PROGRESS:
            text = record.getMessage()
            print(wrapped(text) if sys.stderr.isatty() else printable(text), file=sys.stderr)
        elif sys.stderr.isatty():
            from rich.console import Console
            from rich.text import Text

            self.spinner = Console(stderr=True).status(Text(printable(record.getMessage())), spinner="line")
            self.spinner.start()

    def pause(self) -> None:
        if self.spinner:
            self.spinner.stop()
            self.spinner = None


_handler = _Messages()


def show(text: str, end: str = "\n") -> None:
    """Data, on standard output."""
    _handler.pause()
    print(text, end=end)


def prompt(text: str) -> str:
    """A line from the user. The question goes where the messages go."""
    _handler.pause()
    print(wrapped(text), end=" ", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip()


def _collect_garbage_less_often() -> None:
    """Most objects belong to the libraries and live to the end. Looking through them for garbage only costs time."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


@contextmanager
def session() -> Iterator[None]:
    _collect_garbage_less_often()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would pipe in its code page, and fail on other letters
            stream.reconfigure(encoding="utf-8", errors="replace")
    log.addHandler(_handler)
    log.setLevel(PROGRESS)
    try:
        yield
    except (DataError, UsageError) as error:
        log.error(str(error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        hint = " If it is open in Excel or another program, close it." if isinstance(error, PermissionError) else ""
        log.error(f"{error.filename or 'A file'}: {error.strerror or error}.{hint}")
        sys.exit(1)
    finally:
        _handler.pause()
        log.removeHandler(_handler)
        log.setLevel(logging.NOTSET)
