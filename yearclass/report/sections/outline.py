"""The report of a lake and year, section by section."""

from collections.abc import Iterator

from yearclass.report import wording
from yearclass.report.document import Block, Document, Heading, Paragraph
from yearclass.report.lake_records import LakeYear
from yearclass.report.sections import (
    comparison,
    fieldwork,
    history,
    methods,
    questions,
    scenarios,
    standard_tables,
    summary,
)
from yearclass.report.sections.featured import Fish, featured

_MOST_QUESTIONS = 4  # more would push the findings off the first page


def document(lake: LakeYear, only: str | None = None) -> Document:
    fishes = featured(lake, only)
    blocks = [
        *_banners(lake),
        *questions.paragraphs(lake.questions, _MOST_QUESTIONS),
        *summary.findings(lake, fishes),
        *fieldwork.effort(lake),
        *fieldwork.composition(lake),
        *fieldwork.angling(lake),
        *(block for fish in fishes for block in _section(fish)),
        *methods.methods(lake, fishes),
    ]
    title = lake.names.lake(lake.code) + (" (simulated)" if lake.is_simulated else "")
    return Document(title, f"Fisheries report for {lake.year}", blocks)


def _banners(lake: LakeYear) -> Iterator[Block]:
    if lake.is_simulated:
        yield Paragraph("No real fish are behind these numbers.", "Simulated.", is_caution=True)
    if lake.is_stale:
        text = "Records or settings have changed since these estimates were made. Load and estimate again."
        yield Paragraph(text, "Stale.", is_caution=True)


def _section(fish: Fish) -> list[Block]:
    lake = fish.lake
    blocks: list[Block] = []
    if rules := history.regulations(fish):
        is_dated = rules[-1].start.year > 1
        since = f", since {rules[-1].start.year}" if is_dated else ""
        in_force = wording.as_sentence(history.rule_in_words(rules[-1], lake))
        blocks.append(Paragraph(f"{in_force}{since}.", "Rules."))
    blocks += standard_tables.numbers(fish)
    for survey in fish.surveys:
        blocks += standard_tables.size_classes(fish, survey) + standard_tables.size_structure(fish, survey)
        blocks += standard_tables.survey_means(fish, survey)
    for part in (
        standard_tables.ages,
        standard_tables.growth,
        standard_tables.mortality,
        history.lengths,
        history.trends,
        comparison.trends,
        comparison.in_the_study,
        history.since_the_rule,
        comparison.in_north_america,
    ):
        blocks += part(fish)
    if fish.name in lake.scenarios:
        blocks += scenarios.section(lake.scenarios[fish.name], lake.units)
    return [Heading(fish.name), *blocks] if blocks else []
