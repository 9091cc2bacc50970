"""Building a parameter set: every rule, in order."""

from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.errors import DataError
from yearclass.pipeline.parameters import (
    crowding,
    fishery,
    life_history,
    mortality,
    numbers,
    reproduction,
    split,
    surveyed,
)
from yearclass.pipeline.parameters.draft import Draft
from yearclass.pipeline.parameters.evidence import Evidence, Recipe
from yearclass.schemas.parameter_set import ParameterSet


def _as_spelled_now(db: Database, recipe: Recipe) -> Recipe:
    """The capitals of a lake's name may have been corrected since the set was first built."""
    spellings = db.column(state.across("lake", "lower(lake) = lower($1)"), recipe.lake)
    if not spellings:
        raise DataError(f"{recipe.lake} has no records now. If it was renamed, build a set under its new name.")
    return recipe if recipe.lake in spellings else recipe.model_copy(update={"lake": spellings[0]})


def build(db: Database, recipe: str) -> ParameterSet:
    """The recipe is a Recipe as JSON, the form in which it is stored."""
    draft = Draft(Evidence(db, _as_spelled_now(db, Recipe.model_validate_json(recipe))))
    life_history.growth(draft)
    life_history.weights(draft)
    crowding.crowding(draft)
    fishery.fishery(draft)
    observed = mortality.observed(draft.evidence)
    # A catch curve has no last age, so the rates are solved with enough of them that next to no fish are cut off.
    life_history.sizes_at_age(draft, mortality.ages_to_solve(observed))
    fishing, natural = split.fishing_and_natural(draft, observed)
    # The set's own ages must hold the unfished stock, for the spawning potential.
    ages = mortality.oldest_age(draft.evidence, natural.value)
    life_history.sizes_at_age(draft, ages)
    draft.values["fishing_mortality"] = fishing.giving([fishing.value] * ages)
    draft.values["natural_mortality"] = natural.giving([natural.value] * ages)
    reproduction.reproduction(draft)
    numbers.recruitment(draft)
    numbers.starting_numbers(draft)
    surveyed.surveyed(draft)
    return draft.finished()
