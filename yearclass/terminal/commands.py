"""What every command does alike: opening the study, printing rows, and giving an example."""

from pathlib import Path
from typing import TYPE_CHECKING

from yearclass.terminal.options import Format

if TYPE_CHECKING:
    from polars import DataFrame

    from yearclass.study import Study


def study_at(db: Path) -> "Study":
    from yearclass.study import Study

    return Study(db)


def print_result(rows: "DataFrame", format: Format, digest: str = "") -> None:
    """As a table, long results are shown through the function of terminal/digests.py that is named."""
    from yearclass.terminal.tables import print_rows

    if digest and format == Format.table:
        from yearclass.terminal import digests

        getattr(digests, digest)(rows)
    else:
        print_rows(rows, format)


def example(command: str) -> str:
    return f"\b\nExample:\n  yearclass {command}"
