"""How a table writes its dates and its decimals."""

import textwrap

from yearclass.pipeline.ingest.mapping import evidence
from yearclass.pipeline.ingest.mapping.draft import Draft
from yearclass.pipeline.ingest.mapping.questions import Answer
from yearclass.pipeline.ingest.reading import cells, dates
from yearclass.schemas.units import squash

_ORDERS = {"mdy": "the month comes first", "dmy": "the day comes first", "ymd": "the year comes first"}
_HINTS = {"mdy": "mmddyy", "dmy": "ddmmyy"}
_DIGITS_OF_A_DATE = (5, 6)  # 070318, and the same without its leading zero


def date_order(draft: Draft) -> None:
    sources = [source for name, source in draft.plan.all_sources if name == "date"]
    if not sources:
        return
    source = sources[0]
    if (source.columns and _without_separators(draft, source.columns[0])) or draft.plan.map.date_order:
        return
    if hinted := [order for order, hint in _HINTS.items() if hint in squash(source.name)]:
        draft.take({"date_order": hinted[0]})
        return
    texts = draft.table.columns[source.columns[0]].present() if source.columns else [source.value or ""]
    shown, doubtful = dates.possible_orders(texts)
    order = min(shown, default="mdy")
    if len(shown) > 1:
        answers = [Answer(_ORDERS[order], {"date_order": order}) for order in ("mdy", "dmy")]
        draft.require("some dates put the month first and some the day.", source.columns, answers)
        return
    if doubtful and not shown:
        doubt = f'"{doubtful}" could be read two ways, and no date in the file settles it.'
        orders = ["mdy", "dmy"]
    elif dates.year_may_lead(texts, order):
        doubt = f'"{texts[0]}" may begin with its year.'
        orders = ["ymd", order]
    else:
        draft.take({"date_order": order})
        return
    draft.ask(doubt, source.columns, [Answer(_ORDERS[order], {"date_order": order}) for order in orders])


def _without_separators(draft: Draft, column: str) -> bool:
    """Numbers such as 70318 that cannot be a spreadsheet's serials are a month, a day and a year run together."""
    texts = evidence.texts(draft.table.columns[column])
    run_together = all(text.isdigit() and len(text) in _DIGITS_OF_A_DATE for text in texts)
    if not run_together or all(map(evidence.is_date, texts)):
        return False
    parted = {text: "/".join(textwrap.wrap(text.zfill(6), 2)) for text in texts}
    tried = [draft.plan.map.date_order] if draft.plan.map.date_order else list(_ORDERS)
    orders = [order for order in tried if all(evidence.is_date(day, [order]) for day in parted.values())]
    if len(orders) > 1:
        answers = [Answer(_ORDERS[order], {"date_order": order}) for order in orders]
        draft.ask("its dates have no separators.", [column], answers)
    if orders:
        draft.take({"codes": {"date": parted}, "date_order": draft.plan.map.date_order or orders[0]})
    return bool(orders)


def decimal_mark(draft: Draft) -> None:
    """From the numbers that leave no doubt. 1,234 alone leaves some. Workbooks hold numbers as numbers."""
    if draft.plan.map.decimal or not draft.table.separator:
        return
    numeric = [
        source for name, source in draft.plan.all_sources if draft.kind.readable[name].type in ("number", "integer")
    ]
    columns = [column for source in numeric for column in source.columns]
    columns += [column for series in draft.plan.numbered.values() for column in series.values()]
    values = {column: [text.strip() for text in draft.table.columns[column].present()] for column in columns}
    marks = cells.decimal_marks(text for texts in values.values() for text in texts)
    if len(marks) == 1:
        draft.take({"decimal": marks.pop()})
        return
    for column, texts in values.items():
        if doubtful := [text for text in texts if _is_doubtful(text, texts, draft.table.separator)]:
            likelier_first = ",." if draft.table.separator == ";" else ".,"
            answers = [Answer(f'the decimal mark is "{mark}"', {"decimal": mark}) for mark in likelier_first]
            draft.ask(f'"{doubtful[0]}" could be thousands or a decimal.', {column: doubtful[:4]}, answers)
            return


def _is_doubtful(text: str, texts: list[str], separator: str) -> bool:
    if text.isdigit() or not cells.is_grouped(text):
        return False
    if "." in text and separator == ",":
        return False
    among_whole = sum(one.isdigit() and len(one) == 3 for one in texts) > 1
    plainly_thousands = "," in text and separator == "," and among_whole
    plainly_decimal = "." in text and not among_whole
    return not (plainly_thousands or plainly_decimal)
