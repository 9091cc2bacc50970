"""What a change did to the records that count: rows added, corrected and removed, by lake and year."""

from collections import Counter, defaultdict

from yearclass.database.connection import Database
from yearclass.errors import plural
from yearclass.pipeline.ingest.storing import records
from yearclass.schemas.kinds import OF_SAMPLES, SAMPLE_KEY, Kind

_MOST_LINES = 25


class Changes:
    def __init__(self, db: Database, first_new: int) -> None:
        self.db = db
        self.first_new = first_new
        self.lakes: set[str] = set()  # of the rows that moved, even if others with the same values took their place
        self.of_rejected_rows = False
        self._tallies: dict[tuple[str, int, str], Counter[tuple[str, str]]] = defaultdict(Counter)

    def note(self, kind: Kind, table: str) -> None:
        """Of the rows that have just moved, one that went and one that came in a lake and year are a correction."""
        are_samples = table == "sample_loads"
        names = (
            [*SAMPLE_KEY, *OF_SAMPLES]
            if are_samples
            else [name for name in records.fields(kind) if name not in OF_SAMPLES]
        )
        cells = ", ".join(records.fields(kind)[name] for name in names)
        year = records.year(kind)
        tallies = self.db.rows(
            f"""with moved as (
                select *, -1 as sign from leaving where load_id < $1
                union all by name select *, 1 as sign from coming where load_id < $1
                union all by name select *, 1 as sign from {table} where load_id >= $1
            ),
            net as (
                select lake, {year} as year, sum(sign) as net
                from moved
                group by lake, {year}, case when lake in (select lake from leaving) then hash({cells}) end
            )
            select lake, year, sum(greatest(net, 0)), sum(greatest(-net, 0)) from net group by all""",
            self.first_new,
        )
        noun = "sample" if are_samples else "row"
        for lake, in_year, came, went in tallies:
            self.lakes.add(lake)
            corrected = min(came, went)
            counts = {"added": came - corrected, "corrected": corrected, "removed": went - corrected}
            self._tallies[lake, in_year, kind.name].update({(noun, verb): n for verb, n in counts.items() if n})

    def note_rejected(self) -> None:
        """Estimates say how many rows they miss, so these too make them stale."""
        moved = "from leaving where load_id < $1 union all from coming where load_id < $1"
        self.of_rejected_rows = self.db.value(
            f"select exists ({moved}) or exists (from rejected_rows where load_id >= $1)", self.first_new
        )

    def lines(self) -> list[str]:
        """Where there are too many to list, those that lost or corrected a row come first."""
        changed = {key: tally for key, tally in sorted(self._tallies.items()) if tally}
        by_urgency = sorted(changed, key=lambda key: all(verb == "added" for _, verb in changed[key]))
        lines = [
            f"{lake} {year or 'undated'}, {kind}: {_in_words(changed[lake, year, kind])}."
            for lake, year, kind in sorted(by_urgency[:_MOST_LINES])
        ]
        if rest := by_urgency[_MOST_LINES:]:
            total = sum((changed[key] for key in rest), Counter())
            lines.append(f"And in {len({key[:2] for key in rest}):,} more years of lakes: {_in_words(total)}.")
        return lines


def _in_words(tally: Counter[tuple[str, str]]) -> str:
    return ", ".join(f"{plural(count, noun)} {verb}" for (noun, verb), count in sorted(tally.items()))
