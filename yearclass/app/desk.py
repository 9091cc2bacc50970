"""The open study, and the one request at a time that may work on it."""

import logging
import threading
from dataclasses import dataclass, field
from pathlib import Path

from flask import current_app

from yearclass.errors import quoted
from yearclass.messages import DETAIL, PROGRESS
from yearclass.study import Study


@dataclass
class Desk:
    """The folder and its database are the only state. The rest passes with the next page."""

    folder: Path
    database: Path
    turn: threading.Lock = field(default_factory=threading.Lock)
    progress: str = ""
    said: list[str] = field(default_factory=list)  # by the last action
    command: str = ""  # that does the same as it
    units: str = ""  # as last chosen on any page, until the app is closed

    @property
    def study(self) -> Study:
        return Study(self.database)

    def hear(self, record: logging.LogRecord) -> bool:
        """As a filter of the log, it keeps the study's messages for the page and from the terminal."""
        if record.levelno == PROGRESS:
            self.progress = record.getMessage()
        elif record.levelno > DETAIL and not record.getMessage().startswith("  "):
            self.said.append(record.getMessage().partition("\n")[0])
        return False

    def command_line(self, *words: object, options: list[str] | None = None) -> str:
        """As it would be typed in the study's folder. `options` are quoted already."""
        elsewhere = [] if self.database == self.folder / "study.duckdb" else ["--db", self.database]
        return " ".join(["yearclass", *map(quoted, words), *(options or []), *map(quoted, elsewhere)])


def desk() -> Desk:
    found: Desk = current_app.config["DESK"]
    return found
