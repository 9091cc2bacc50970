"""What is still in question about how the files are read."""

from collections.abc import Iterator

from yearclass.errors import listing, plural
from yearclass.report.document import Paragraph
from yearclass.report.lake_records import OpenQuestion

_FILES_NAMED = 3


def paragraphs(questions: list[OpenQuestion], most: int) -> Iterator[Paragraph]:
    """A question that stands alike in several files is told once."""
    alike: dict[tuple[str, str], list[OpenQuestion]] = {}
    for question in questions:
        alike.setdefault((question.question, question.assumed), []).append(question)
    groups = list(alike.values())
    yield from map(_paragraph, groups[:most])
    if untold := [question for group in groups[most:] for question in group]:
        text = f"About {_files(untold)}. To list them all: yearclass answer"
        yield Paragraph(text, f"{plural(len(untold), 'more open question')}.", _is_caution(untold))


def _paragraph(alike: list[OpenQuestion]) -> Paragraph:
    first = alike[0]
    sentences = [f"{_files(alike)}: {_ended(first.question)}", f"Meanwhile: {_ended(first.assumed)}"]
    if _is_caution(alike):
        sentences.append("The estimates that depend on the answer carry a caution.")
    numbers = listing((question.question_id for question in alike), _FILES_NAMED)
    lead = f"Open questions {numbers}." if len(alike) > 1 else f"Open question {numbers}."
    return Paragraph(" ".join(sentences), lead, _is_caution(alike))


def _files(questions: list[OpenQuestion]) -> str:
    return listing(dict.fromkeys(question.file for question in questions), _FILES_NAMED)


def _is_caution(questions: list[OpenQuestion]) -> bool:
    return any(question.cautions for question in questions)


def _ended(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."
