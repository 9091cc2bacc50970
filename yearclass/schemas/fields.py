"""Every field of a record, described once. Checks, header names, templates and docs come from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Type = Literal["label", "species", "tag", "integer", "number", "date", "time", "yes_no", "choice", "numbers"]


@dataclass(frozen=True)
class Field:
    name: str
    type: Type
    description: str
    aliases: str = ""  # other headers, separated by commas, the likeliest first
    unit: str | None = None  # a key of UNITS
    low: float = 0
    high: float = 1e9
    words: Mapping[str, str] = field(default_factory=dict)  # a stored value and its other spellings
    default: int | None = None
    zero_is_missing: bool = False
    hearsay: bool = False  # an angler's word: a cell that cannot be read is flagged and the row is kept


LAKE = Field(
    "lake",
    "label",
    "Lake, reservoir or stream.",
    "lake name, waterbody, waterbody name, water, reservoir, stream, stream name, river, pond, lake code, lake id",
)
DATE = Field(
    "date",
    "date",
    "Day of the record.",
    "sample date, survey date, recapture date, harvest date, capture date, collection date, date caught, "
    "date of catch, catch date, "
    "date sampled, sampling date, count date, interview date, return date, date returned, tagging date, "
    "s date, date time, timestamp",
)
YEAR = Field("year", "integer", "Calendar year.", "yr, sample year, capture year, year cap", low=1850, high=2200)
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
MONTH = Field(
    "month",
    "integer",
    "Month, 1 to 12.",
    "mo, mon",
    low=1,
    high=12,
    words={str(n): f"{name}, {name[:3]}, {name[:4]}" for n, name in enumerate(MONTH_NAMES, 1)},
)
DAY = Field("day", "integer", "Day of the month.", "dy", low=1, high=31)
SPECIES = Field(
    "species",
    "species",
    "Species: a common name, a scientific name or a usual code such as LMB.",
    "species name, common name, spp, sp, species code, spec code, spp code, species caught, fish species, "
    "scientific name, taxon",
)
STATION = Field(
    "station",
    "label",
    "Place sampled.",
    "site, station id, site id, station name, site name, station number, site number, transect, transect id, "
    "transect number, reach, location, loc",
)
REGION = Field("region", "label", "Part of the lake, for estimates by region.", "zone, basin")
GEAR = Field(
    "gear",
    "label",
    "Gear or its code. Catch rates of different gears are kept apart.",
    "gear type, gear code, method, sampling method",
)
SAMPLE = Field(
    "sample",
    "label",
    "The file's own name for a sample; tells apart samples at one station and day.",
    "sample id, sample number, sample no, sample key, uid, net id, net number, set id, run id, run number, run no, "
    "run, haul",
)
PASS = Field("pass", "integer", "Pass of a removal series at one station.", "pass number, pass no", low=1, high=99)
OCCASION = Field("occasion", "label", "Mark–recapture run, where it is not simply the day.", "marking run")
EFFORT_MINUTES = Field(
    "effort_minutes",
    "number",
    "Time fished for the whole sample, in minutes.",
    "effort, shock time, shocking time, pedal time, on time, time fished, duration, minutes, seconds, hours",
    unit="min",
    high=1e5,
    zero_is_missing=True,
)
EFFORT_NIGHTS = Field(
    "effort_net_nights",
    "number",
    "Net nights (24 hours each) for the whole sample.",
    "net nights, nights, soak time",
    unit="nights",
    high=1e4,
    zero_is_missing=True,
)
EFFORT_M2 = Field(
    "effort_m2",
    "number",
    "Area seined for the whole sample, in square metres.",
    "area seined, area sampled, effort",
    unit="m2",
    zero_is_missing=True,
)
COUNT = Field(
    "count",
    "integer",
    "Fish that the row stands for; 0 with no species is an empty sample.",
    "number of fish, number of individuals, number caught, fish count, n fish, catch, qty, quantity, "
    "frequency, number fish, no of fish, no fish, no caught, total count, tally, number, num, n",
    high=1e7,
    default=1,
)
LENGTH = Field(
    "length_mm",
    "number",
    "Total length, in millimetres.",
    "total length, tl, length, len, fish length, length of fish, length at capture, len cap",
    unit="mm",
    zero_is_missing=True,
)
WEIGHT = Field(
    "weight_g",
    "number",
    "Weight of one fish, in grams.",
    "weight, wt, wgt, mass, fish weight, total weight, weight of fish, lbs, lb, oz",
    unit="g",
    zero_is_missing=True,
)
SEX = Field("sex", "choice", "Sex.", "gender", words={"female": "f", "male": "m", "": "u, i, j, immature, juvenile"})
MATURITY = Field(
    "maturity",
    "choice",
    "Whether the fish could spawn this year.",
    "mature, mat",
    words={"mature": "m, yes, y, true, 1, ripe, spent, gravid", "immature": "i, imm, no, n, false, 0", "": "u"},
)
AGE = Field(
    "age",
    "integer",
    "Age in whole years; 0 is young of the year.",
    "age years, age yr, age yrs, final age, consensus age, age at capture, age cap, otolith age, scale age",
    high=150,
    words={"0": "yoy"},
)
FISH_ID = Field(
    "fish_id", "label", "The file's own number for a fish.", "fish number, fish no, fish, specimen, specimen id"
)
TAG = Field(
    "tag_id",
    "tag",
    "Tag number, kept as text.",
    "tag, tag number, tag no, tag 1, pit tag, pit, floy tag, floy, floy number, floy tag number, pit tag number, "
    "reward tag number",
)
SECOND_TAG = Field(
    "second_tag_id",
    "tag",
    "A second tag on the same fish, or the tag that replaces the first.",
    "second tag, second tag number, tag 2, 2nd tag, 2nd tag number, 2nd reward tag number",
)
REWARD = Field(
    "reward",
    "number",
    "Reward offered for the tag. `high` or `yes` is stored as 100.",
    "reward amount, reward value, tag reward, high reward",
    words={"100": "high, yes, y, true", "0": "low, standard, no, n, false"},
)
RECAPTURE = Field(
    "recapture",
    "yes_no",
    "Carried a mark when caught. By default: its tag was seen before.",
    "recap, recaptured, is recapture",
)
MARKED = Field(
    "marked",
    "yes_no",
    "Left with a mark. By default: it has a tag or is a recapture, and was not removed.",
    "clipped, fin clipped, tagged",
)
FATE = Field(
    "fate",
    "choice",
    "What became of the fish. Blank is released.",
    "disposition",
    words={
        "released": "r, rel, release, alive, returned",
        "removed": "dead, died, mortality, mort, killed, sacrificed, kept, k",
        "displaced": "moved, relocated",
    },
)
ANGLER_FATE = Field(
    "fate",
    "choice",
    "Whether the angler kept the fish. A file without this column is taken as all harvested.",
    "kept or released, harvested, kept, disposition",
    words={
        "harvested": "h, k, kept, harvest, keep, killed, y, yes, true, 1",
        "released": "r, rel, release, let go, n, no, false, 0",
    },
)
LET_GO = Field("released", "yes_no", "Whether the fish was let go, in place of `fate`.")
TIME = Field("time", "time", "Time of day of the count.", "count time, start time, effort start time")
SECTION = Field(
    "section",
    "label",
    "Part of the lake; a day's counts are summed over sections.",
    "section name, zone, access point, site",
)
ANGLERS_COUNTED = Field(
    "anglers",
    "integer",
    "Anglers fishing at one instant.",
    "angler count, anglers counted, number of anglers, num anglers, number anglers, total anglers, count",
    high=1e6,
)
CARS = Field(
    "cars",
    "number",
    "Anglers' cars, as an index of anglers.",
    "car count, num cars, number of cars, vehicles, vehicle count",
    high=1e6,
)
TRAILERS = Field(
    "trailers",
    "number",
    "Boat trailers, as an index of anglers.",
    "trailer count, num trailers, number of trailers, boat trailers",
    high=1e6,
)
BOATS = Field(
    "boats", "number", "Fishing boats, as an index of anglers.", "boat count, num boats, number of boats", high=1e6
)
DAY_HOURS = Field(
    "day_hours", "number", "Length of that fishing day, in hours.", "day length, daylight", unit="h", low=1, high=24
)
HOURS = Field(
    "hours",
    "number",
    "The party's time on the water, in hours (not angler-hours).",
    "hours fished, hrs, hrs fished, trip hours, time fished, fishing time, trip length, duration",
    unit="h",
    low=0.001,
    high=72,
)
PARTY_SIZE = Field(
    "anglers",
    "integer",
    "Anglers in the party.",
    "party size, number of anglers, num anglers, number anglers, number in party, n anglers",
    low=1,
    high=100,
    default=1,
)
INTERVIEW_ID = Field(
    "interview_id",
    "label",
    "Joins the rows of one party, one row a species.",
    "interview, interview number, interview no, party id, party, party number",
)
TRIP_COMPLETE = Field(
    "trip_complete",
    "yes_no",
    "The party had finished. Without this column, all had.",
    "complete, completed, complete trip, completed trip, trip completed, finished, trip status",
)
TARGET = Field("target_species", "species", "Species sought.", "target, species sought, sought")
CAUGHT = Field(
    "caught",
    "integer",
    "Fish caught, kept or not. By default: harvested plus released.",
    "number caught, total caught, catch, total catch, qty",
    high=1e5,
)
HARVESTED = Field("harvested", "integer", "Fish kept.", "kept, harvest, number kept, number harvested", high=1e5)
RELEASED = Field("released", "integer", "Fish let go.", "number released", high=1e5)
STRUCTURE = Field("structure", "label", "Scale, otolith, spine or fin ray.", "ageing structure, aging structure")
READER = Field(
    "reader", "label", "Who read it. Readings of one fish_id by several readers are one fish.", "read by, ager"
)
RADIUS = Field(
    "radius",
    "number",
    "From the focus to the edge, in the same unit as the annuli.",
    "scale radius, otolith radius, total radius, radius at capture, rad cap, radius mm, scale radius mm, edge",
    zero_is_missing=True,
)
ANNULI = Field(
    "annuli",
    "numbers",
    "From the focus to each annulus: columns annulus_1…n, or increment_1…n, or a row for each with "
    "`annulus` and `distance`. A measurement past the fish's age is growth since the last annulus.",
)
ANNULUS = Field("annulus", "integer", "Which annulus the row is about.", "annulus number, annulus no, ann", high=150)
DISTANCE = Field(
    "distance",
    "number",
    "From the focus to that annulus.",
    "annulus radius, annulus distance, rad",
    zero_is_missing=True,
)
INCREMENT = Field(
    "increment", "number", "From the previous annulus to that one.", "inc, increment width", zero_is_missing=True
)
ELEVATION = Field(
    "elevation_m",
    "number",
    "Level of the water's surface, in metres.",
    "elevation, elev, water level, lake level, pool elevation, lake elevation, surface elevation, "
    "level, stage, gage height, gauge height",
    unit="m",
    low=-500,
    high=6000,
)
AREA = Field("area_ha", "number", "Surface area, in hectares.", "area, surface area", unit="ha", zero_is_missing=True)
EGGS = Field("eggs", "number", "Eggs in one female.", "fecundity, egg count, number of eggs, total eggs", low=1)
GROUP = Field(
    "source", "label", "Study or collection, where the lines of several are to be compared.", "group, study, collection"
)
PREY = Field(
    "prey",
    "label",
    "One kind of prey; blank or `empty` for an empty stomach.",
    "prey item, prey type, prey taxon, food item, stomach contents",
)
PREY_COUNT = Field("prey_count", "integer", "Items of that prey.", "number of prey, prey number")
CATCH = Field(
    "catch", "integer", "Fish of that age: a count, never a rate. Or columns age_1…n.", "number, count, harvest, n"
)
NAME = Field("name", "label", "What the value is. Or one column for each name.", "variable, covariate")
VALUE = Field("value", "number", "The year's value.", low=-1e15, high=1e15)
