"""The logger `yearclass`, through which a study speaks to its user, and its levels."""

import logging

log = logging.getLogger("yearclass")
PROGRESS = logging.DEBUG
DETAIL = logging.INFO - 5


def progress(step: str) -> None:
    log.log(PROGRESS, step)
