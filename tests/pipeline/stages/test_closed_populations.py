"""The checks and the finer rules of mark–recapture and removal, worked by hand. Each lake tells of one thing."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import census, entry, of, passes, tagged

TWO_DAYS = census((99, 0, 99), (59, 19, 59))  # Chapman's estimate is 299
THREE_DAYS = census((100, 0, 100), (100, 20, 100), (100, 36, 100))
MAY = {"name": "May", "start": "2021-05-01", "end": "2021-05-31"}


def on(rows, *days):
    """The occasions moved to these days of 2021."""
    return [row | {"date": f"2021-{days[int(row['date'][-2:]) - 1]}"} for row in rows]


def unmarked(day, count, **more):
    return [{"date": f"2021-05-0{day}", "count": count, "recapture": "no", "marked": "no"} | more]


@pytest.fixture(scope="module")
def lakes(study_of):
    def sized(mm, rows=TWO_DAYS):
        return [row | {"length_mm": mm} for row in rows]

    grown = tagged("2021-05-01", range(20), length_mm=299) + tagged("2021-05-02", range(10, 30), length_mm=299)
    grown = [
        row | {"length_mm": 301} if row["date"] == "2021-05-02" and row["tag_id"] < "T20" else row for row in grown
    ]
    efforts = [row | {"effort_minutes": minutes} for row, minutes in zip(passes(80, 15, 22), (20, 10, 20), strict=True)]
    clipped = [row | {"recapture": "no"} for row in passes(68, 17, 5)] + [passes(0, 9)[1] | {"recapture": "yes"}]
    return study_of(
        entry("periods", lake="Twice", **MAY),
        entry("periods", lake="Twice", name="June", start="2021-06-01", end="2021-06-30", tag_loss=0.5),
        entry("periods", lake="Sizes", size_groups_mm=[400, 300], tag_loss=0.2, **MAY),
        entry("periods", lake="Grown", min_length_mm=200, size_groups_mm=[300], **MAY),
        marks=of("Sound", TWO_DAYS + unmarked(2, 40, fate="removed"))
        + of("Removed", TWO_DAYS + unmarked(1, 40, fate="removed"))
        + of("Small", sized(300) + unmarked(2, 40, length_mm=299))
        + of("Old", TWO_DAYS + unmarked(1, 5, recapture="yes", marked="yes"))
        + of("90 days", on(TWO_DAYS, "05-01", "07-30"))
        + of("91 days", on(TWO_DAYS, "05-01", "07-31"))
        + of("Twice", TWO_DAYS + on(census((200, 0, 200), (59, 19, 59)), "06-01", "06-02"))
        + of("Sizes", sized(250) + sized(300) + sized(400))
        + of("Marked", THREE_DAYS)
        + of("Dying", on(THREE_DAYS, "05-01", "05-21", "06-10"))
        + of("Thin", census((20, 0, 20), (20, 2, 20), (20, 3, 20))),
        tags=of(
            "Grown",
            grown
            + tagged("2021-05-01", range(40, 50), length_mm=350)
            + tagged("2021-05-02", range(45, 55), length_mm=350),
        ),
        ages=of("Dying", [{"age": age, "catch": 640 // 2**age} for age in range(1, 8)], year=2021),
        passes=of("Uneven", efforts) + of("Gap", [passes(68, 17, 5)[at] for at in (0, 2)]),
        clips=of("Clipped", clipped),
    )


@pytest.mark.parametrize(
    ("lake", "words"),
    [
        ("Sound", None),  # fish removed on the last day harm nothing
        ("Removed", "40 fish were removed"),
        ("Small", "20% of the catch was shorter than any marked fish (300 mm)"),
        ("Old", "marks of unknown origin"),
        ("90 days", None),
        ("91 days", "span 91 days"),
    ],
)
def test_what_puts_a_closed_population_in_doubt(lakes, lake, words):
    status, note = lakes.numbers("status note", "abundance", "chapman", lake=lake)
    assert status == "caution" and words in note if words else status == "ok"


def test_two_periods_of_a_year_are_two_strata(lakes):
    sizes = [lakes.one("abundance", "chapman", stratum=f"period={name}")["estimate"] for name in ("May", "June")]
    assert sizes == approx([299, 101 * 60 / 20 - 1])


def test_each_size_group_loses_tags_and_their_limits_combine(lakes):
    *parts, total = (
        np.array(lakes.numbers("estimate ci_low ci_high", "abundance", "chapman", lake="Sizes", stratum=f"size={size}"))
        for size in ("<300", "300+", "400+", "sum")
    )
    assert [part[0] for part in parts] == approx([(0.8 * 99 + 1) * 60 / 20 - 1] * 3)
    assert total == approx(3 * parts[0][0] + np.sqrt(3) * (parts[0] - parts[0][0]))


def test_a_tagged_fish_stays_in_the_size_group_that_it_was_met_in(lakes):
    assert lakes.one("abundance", "chapman", lake="Grown", stratum="size=<300")["estimate"] == approx(21 * 21 / 11 - 1)


def test_marking_depletes_the_unmarked_fish(lakes):
    """100, 80 and 64 unmarked fish: a fifth of what is left of 500."""
    size, note = lakes.numbers("estimate note", "abundance", "leslie", lake="Marked")
    assert size == approx(500) and "every occasion is taken as equal" in note
    running = [lakes.one("running_abundance", lake="Marked", stratum=f"through=2021-05-0{day}") for day in (2, 3)]
    assert [row["estimate"] for row in running] == approx([500, 500])


def test_over_a_long_span_the_marks_die_at_the_years_z_and_that_is_preferred(lakes):
    z = lakes.one("total_mortality", "robson_chapman_corrected", lake="Dying")["estimate"]
    left = np.exp(-z * 20 / 365)
    size = 100 * (100 * left + (100 * left + 80) * left) / 57
    assert [
        lakes.one("abundance", name, lake="Dying")["estimate"] for name in ("schnabel_mortality", "preferred")
    ] == approx([size] * 2)
    assert not lakes.estimates("abundance", "schnabel_mortality", lake="Marked")


def test_without_a_sound_estimate_the_first_with_a_value_is_preferred(lakes):
    size, status, note = lakes.numbers("estimate status note", "abundance", "preferred", lake="Thin")
    assert (size, status) == (approx(20 * (20 + 38) / 6), "caution") and "schnabel_chapman" in note


def test_passes_of_unlike_effort_are_for_leslies_method(lakes):
    line = stats.linregress([0, 80, 95], [4, 1.5, 1.1])
    assert "differ in effort" in lakes.one("abundance", "zippin", lake="Uneven")["note"]
    assert lakes.one("abundance", "leslie", lake="Uneven")["estimate"] == approx(-line.intercept / line.slope)


def test_a_missing_pass_is_refused_and_fish_clipped_in_an_earlier_one_are_not_new(lakes):
    assert "A pass is missing" in lakes.one("abundance", "zippin", lake="Gap")["note"]
    assert lakes.one("abundance", "zippin", lake="Clipped")["estimate"] == 91  # FSA's, for 68, 17 and 5
