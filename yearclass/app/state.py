"""The open study, and the one request at a time that may work on it."""

import logging
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from flask import current_app

from yearclass.errors import quoted
from yearclass.messages import PROGRESS
from yearclass.study import Study

_INDENT = "  "  # an indented line is a detail of the one before


class Message(NamedTuple):
    text: str
    details: tuple[str, ...] = ()


def with_details(lines: list[str]) -> list[Message]:
    """Each message once, with the indented lines that follow it."""
    messages: list[Message] = []
    for line in lines:
        if messages and line.startswith(_INDENT):
            text, details = messages.pop()
            messages.append(Message(text, (*details, line.strip())))
        else:
            messages.append(Message(line))
    return list(dict.fromkeys(messages))


@dataclass
class AppState:
    """The folder and its database are the only state. The rest passes with the next page."""

    folder: Path
    database: Path
    lock: threading.Lock = field(default_factory=threading.Lock)
    progress: str = ""
    messages: list[str] = field(default_factory=list)  # of the last action
    command: str = ""  # that does the same as it
    units: str = ""  # as last chosen on any page, until the app is closed

    @property
    def study(self) -> Study:
        return Study(self.database)

    def keep_message(self, record: logging.LogRecord) -> bool:
        """As a filter of the log, it keeps the study's messages for the page and from the terminal."""
        text = record.getMessage()
        first_line, _, _ = text.partition("\n")
        if record.levelno == PROGRESS:
            self.progress = text
        elif record.levelno == logging.INFO:
            self.messages.append(first_line)
        elif record.levelno > logging.INFO and not first_line.startswith(_INDENT) and not first_line.endswith(":"):
            self.messages.append(first_line)  # a warning's list, of rows or of questions, has its own part of a page
        return False

    def forget_last_action(self) -> None:
        self.messages = []
        self.command = ""

    def command_line(self, *words: object, options: list[str] | None = None) -> str:
        """As it would be typed in the study's folder. `options` are quoted already."""
        database_option = [] if self.database == self.folder / "study.duckdb" else ["--db", self.database]
        return " ".join(["yearclass", *map(quoted, words), *(options or []), *map(quoted, database_option)])


def app_state() -> AppState:
    state: AppState = current_app.config["APP_STATE"]
    return state
