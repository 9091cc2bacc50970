"""A district whose reports can be worked by hand.

Pond is that of pond.py in 2020 and 2021, with tags and a creel. Alder's catch rate rises from 20 to 56, and
it got a new rule in 2015. Ten other lakes keep their catch rates of 10, 15, … 55. Brook has two stations of stream.
"""

import pytest

from tests.pipeline import pond
from tests.support import entry, of, returned, tagged


def surveys(rates, length_mm=250):
    """Two stations of an hour, a fish either side of each year's rate."""
    return [
        {"date": f"{year}-05-01", "station": off, "count": rate + off, "length_mm": length_mm, "effort_minutes": 60}
        for year, rate in rates.items()
        for off in (-1, 1)
    ]


def station(name, catches, metres):
    reach = {"date": "2021-08-01", "station": name, "reach_length_m": metres, "reach_width_m": 5}
    return [reach | {"pass": n, "count": fish, "length_mm": 220, "weight_g": 100} for n, fish in enumerate(catches, 1)]


@pytest.fixture(scope="session")
def district(study_of):
    years = range(2011, 2021)
    steady = [
        row for n in range(10) for row in of(f"L{n}", surveys({year: 10 + 5 * n + (-1) ** year for year in years}))
    ]
    days = [{"date": f"2021-06-0{day}", "anglers": day} for day in (7, 8, 9)]
    trips = [day | {"anglers": 1, "hours": 2, "caught": 3, "harvested": kept} for day in days for kept in (0, 1, 1, 2)]
    return study_of(
        "[lakes.Pond]\narea_ha = 4",
        entry("stocks", lake="Pond", reporting_rate=1),
        entry("creel", start="2021-06-07", end="2021-06-09", day_hours=10),
        entry("regulations", lake="Alder", min_length="12in"),
        entry("regulations", lake="Alder", start=2015, slot="12-15in", closed="Apr-May"),
        pond=of("Pond", pond.catch(2020) + pond.catch(2021), effort_minutes=120),
        tags=of("Pond", tagged("2021-04-03", range(100), length_mm=350, gear="net")),
        returns=of("Pond", returned("2021-06-08", range(10)) + returned("2022-04-01", range(10, 20))),
        counts=[{"lake": "Pond"} | day for day in days],
        trips=of("Pond", [trip | {"interview_id": n} for n, trip in enumerate(trips)]),
        surveys=of("Alder", surveys({year: 20 + 4 * (year - 2011) for year in years})) + steady,
        stream=of("Brook", station("A", (68, 17, 5), 100) + station("B", (30, 0, 0), 200), species="Brown Trout"),
    )
