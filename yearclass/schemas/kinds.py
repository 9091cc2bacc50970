"""The kinds of record: their fields, what tells them apart, and what makes two records the same."""

from dataclasses import dataclass, replace

from yearclass.schemas import fields as f
from yearclass.schemas.fields import Field


@dataclass(frozen=True)
class Kind:
    name: str
    description: str
    fields: tuple[Field, ...]
    required: tuple[str, ...]
    signs: tuple[str, ...]  # a header has every field of one of these sets, or it is not of this kind
    identity: tuple[str, ...]  # another file with the same values here repeats stored records
    readings: tuple[str, ...] = ()  # a row with all of these blank holds no reading
    parts: tuple[Field, ...] = ()  # columns that are folded into other fields

    @property
    def table(self) -> str:
        return "catch" if self.name == "electrofishing" else self.name

    @property
    def readable(self) -> dict[str, Field]:
        """Every field that a column can fill, by name."""
        return {field.name: field for field in (*self.fields, f.YEAR, f.MONTH, f.DAY, *self.parts)}


SAMPLE_KEY = ("lake", "date", "station", "region", "gear", "sample", "pass", "occasion")
EFFORTS = ("effort_minutes", "effort_net_nights", "effort_m2")
INDEXES = ("cars", "trailers", "boats")
# The names in annual_values that index a year class or describe the water. Others are covariates.
RECRUIT_INDEXES = ("young_per_ha", "recruits")
WATER_INDEXES = ("rise_m", "may_level_m", "mean_level_m")

# Where a header fits two kinds equally well, the earlier one is taken.
# fmt: off
_KINDS = (
    Kind(
        "scale_readings", "Aged fish, from scales, otoliths or spines, with or without annulus measurements.",
        (f.LAKE, f.DATE, f.YEAR, f.MONTH, f.SPECIES, f.LENGTH, f.AGE, f.COUNT, f.FISH_ID, f.GEAR, f.STRUCTURE,
         f.READER, f.RADIUS, f.ANNULI),
        required=("lake", "year", "species", "length_mm", "age"),
        signs=("age length_mm", "radius"),
        identity=("lake", "species", "year", "date", "gear", "structure", "reader", "fish_id"),
        parts=(f.ANNULUS, f.DISTANCE, f.INCREMENT),
    ),
    Kind(
        "electrofishing", "Survey catches by electrofishing, net or seine: a row for each fish or batch.",
        (f.LAKE, f.DATE, f.SPECIES, f.STATION, f.REGION, f.GEAR, f.SAMPLE, f.PASS, f.OCCASION, f.EFFORT_MINUTES,
         f.EFFORT_NIGHTS, f.EFFORT_M2, f.COUNT, f.LENGTH, f.WEIGHT, f.SEX, f.MATURITY, f.AGE, f.FISH_ID, f.TAG,
         f.SECOND_TAG, f.REWARD, f.RECAPTURE, f.MARKED, f.FATE),
        required=("lake", "date", "species"),
        signs=("species date", "species count", "length_mm", "pass count"),
        identity=("lake", "date", "station", "region", "gear", "sample", "pass", "occasion", "species"),
    ),
    Kind(
        "tag_returns", "Tagged fish reported by anglers.",
        (f.LAKE, f.TAG, f.SECOND_TAG, replace(f.DATE, hearsay=True), f.ANGLER_FATE,
         replace(f.LENGTH, hearsay=True), f.SPECIES),
        required=("lake", "tag_id"),
        signs=("tag_id",),
        parts=(f.LET_GO,),
        identity=("lake", "tag_id", "date"),
    ),
    Kind(
        "creel_counts", "Instantaneous counts of anglers, or of an index of them.",
        (f.LAKE, f.DATE, f.TIME, f.SECTION, f.ANGLERS_COUNTED, f.CARS, f.TRAILERS, f.BOATS, f.DAY_HOURS),
        required=("lake", "date"),
        signs=("anglers", *INDEXES),
        identity=("lake", "date", "time", "section"),
        readings=("anglers", *INDEXES),
    ),
    Kind(
        "creel_interviews", "Interviews with angling parties: a row for each party, or each species that it caught.",
        (f.LAKE, f.DATE, f.HOURS, f.PARTY_SIZE, f.INTERVIEW_ID, f.SECTION, f.TRIP_COMPLETE, f.TARGET, f.SPECIES,
         f.CAUGHT, f.HARVESTED, f.RELEASED, f.CARS, f.TRAILERS, f.BOATS),
        required=("lake", "date", "hours"),
        signs=("hours", "trip_complete", "target_species", "anglers harvested"),
        identity=("lake", "date", "section", "interview_id"),
    ),
    Kind(
        "water_levels", "Gauge readings. Several on one day are averaged.",
        (f.LAKE, f.DATE, f.ELEVATION, f.AREA),
        required=("lake", "date", "elevation_m"),
        signs=("elevation_m date",),
        identity=("lake", "date"),
        readings=("elevation_m",),
    ),
    Kind(
        "fecundity", "Egg counts: a row for each female.",
        (f.LAKE, f.DATE, f.YEAR, f.SPECIES, f.LENGTH, f.EGGS, f.WEIGHT, f.AGE, f.FISH_ID, f.GROUP),
        required=("lake", "species", "length_mm", "eggs"),
        signs=("eggs",),
        identity=("lake", "species", "year", "date", "source", "fish_id"),
    ),
    Kind(
        "stomachs", "Stomach contents: a row for each kind of prey in each fish.",
        (f.LAKE, f.DATE, f.SPECIES, f.FISH_ID, f.LENGTH, f.PREY, f.PREY_COUNT),
        required=("lake", "date", "species"),
        signs=("prey",),
        identity=("lake", "date", "species", "fish_id"),
    ),
    Kind(
        "catch_at_age", "Fish counted by year and age: a sample, or the whole harvest for a VPA.",
        (f.LAKE, f.SPECIES, f.YEAR, f.AGE, f.CATCH),
        required=("lake", "species", "year", "age", "catch"),
        signs=("age catch",),
        identity=("lake", "species", "year", "age"),
        readings=("catch",),
    ),
    Kind(
        "annual_values", "Yearly covariates and published figures.",
        (f.LAKE, f.SPECIES, f.YEAR, f.AGE, f.NAME, f.VALUE),
        required=("lake", "year", "name", "value"),
        signs=("year name value",),
        identity=("lake", "species", "year", "age", "name"),
        readings=("value",),
    ),
)
# fmt: on
KINDS = {kind.name: kind for kind in _KINDS}
