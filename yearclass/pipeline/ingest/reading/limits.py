"""Limits on what is read, far above real use. Past them a file is refused before it can fill the memory."""

from yearclass.errors import DataError

FILE_BYTES = 2_000_000_000
WORKBOOK_BYTES = 500_000_000  # unpacked
WORKBOOK_CELLS = 50_000_000
SPARSE_CELLS = 20_000_000  # nearly all empty; each still takes about 100 bytes to read
ODS_CELLS = 10_000_000  # in all sheets, which are held at once; as many different ones would pass WORKBOOK_BYTES
PARQUET_CELLS = 500_000_000
COLUMNS = 1_000
CELL_CHARACTERS = 32_767  # as in Excel


def within(amount: float, limit: int, what: str, where: str) -> None:
    if amount > limit:
        raise DataError(
            f"{where} is past the limit of {limit:,} {what}. Is it really a table of records? "
            "If so, split it, or copy the records alone to a new file."
        )
