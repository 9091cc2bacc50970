"""The program's own files: written whole or not at all, and known again by what is in them."""

from yearclass.outputs.csv_marks import has_our_columns
from yearclass.outputs.lists import is_of_study, write_tables
from yearclass.outputs.marks import is_ours, is_unedited_report, may_be_replaced
from yearclass.outputs.office_marks import our_sheets
from yearclass.outputs.writing import digest, write_text, write_whole

__all__ = [
    "digest",
    "has_our_columns",
    "is_of_study",
    "is_ours",
    "is_unedited_report",
    "may_be_replaced",
    "our_sheets",
    "write_tables",
    "write_text",
    "write_whole",
]
