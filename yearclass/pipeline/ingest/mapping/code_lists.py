"""Lists of codes, in a sheet or file beside the records that use them."""

from collections.abc import Sequence

from yearclass.errors import DataError, choose
from yearclass.pipeline.ingest.mapping import evidence, words
from yearclass.pipeline.ingest.reading.cells import clean, label
from yearclass.pipeline.ingest.reading.table import Table

_CODE_WORDS = {"code", "codes", "id", "abbreviation", "abbr", "abbrev", "acronym"}
_NAME_WORDS = ("common", "name", "species", "description", "meaning")
_MOST_COLUMNS = 6


def is_of_species(table: Table) -> bool:
    """A code and a name for each, and no more than a few words about them."""
    said = set(words.words(" ".join([table.sheet or table.path.stem, *table.header])))
    if not 2 <= len(table.header) <= _MOST_COLUMNS or not said & {"species", "common", "taxon"}:
        return False
    code, name = _code_and_name(table)
    code_words = set(words.words(code))
    is_code = code_words & _CODE_WORDS and code_words <= {*_CODE_WORDS, *_NAME_WORDS, "taxon"}
    once_each = len(evidence.texts(table.columns[code])) > evidence.MOST * len(table.rows)
    others = set(words.words(" ".join(table.header))) & {
        "date",
        "year",
        "length",
        "tl",
        "age",
        "count",
        "number",
        "lake",
    }
    return bool(is_code and once_each and not others and evidence.share(table.columns[name], _is_name) > evidence.MOST)


def _is_name(text: str) -> bool:
    return text[0].isalpha()


def meanings(table: Table, column: str | None = None) -> dict[str, str]:
    """What each code stands for: by default its name, or else its cell in another column."""
    if len(table.header) < 2:
        raise DataError(f"{table.where} needs two columns under a header: the code, then the name.")
    of_codes, of_names = _code_and_name(table)
    codes, names = (map(clean, table.columns[one].cells()) for one in (of_codes, column or of_names))
    return {label(code): name for code, name in zip(codes, names, strict=True) if code and name}


def _code_and_name(table: Table) -> tuple[str, str]:
    coded = [column for column in table.header if _CODE_WORDS & set(words.words(column))]
    unnamed = [column for column in table.header[:2] if "name" not in words.words(column)]
    code = (coded or unnamed or table.header)[0]
    others = [column for column in table.header if column != code]
    named = [column for word in _NAME_WORDS for column in others if word in words.words(column)]
    return code, (named or others)[0]


def named(name: str, beside: Table, tables: Sequence[Table]) -> Table:
    """The sheet of that name in the table's workbook, or the file of that name in the load."""
    lists = {table.path.name: table for table in reversed(tables)}
    lists |= {table.sheet: table for table in tables if table.sheet and table.path == beside.path}
    return lists[choose(name, lists, "list of codes among the loaded files and sheets called", DataError)]
