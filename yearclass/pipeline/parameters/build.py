"""Building a parameter set: every rule, in order."""

from yearclass.database.connection import Database
from yearclass.pipeline.parameters import life_history, mortality, numbers
from yearclass.pipeline.parameters.draft import Draft
from yearclass.pipeline.parameters.evidence import Evidence, Recipe
from yearclass.schemas.parameter_set import ParameterSet


def build(db: Database, recipe: str) -> ParameterSet:
    """The recipe is a Recipe as JSON, the form in which it is stored."""
    draft = Draft(Evidence(db, Recipe.model_validate_json(recipe)))
    life_history.growth(draft)
    life_history.weights(draft)
    mortality.fishery(draft)
    z = mortality.total(draft.evidence)
    # The ages must also hold the unfished stock, for the spawning potential: so once by Z, and again by the M found.
    life_history.sizes_at_age(draft, mortality.oldest_age(draft.evidence, z.value))
    mortality.split(draft, z)
    life_history.sizes_at_age(draft, mortality.oldest_age(draft.evidence, draft["natural_mortality"][0]))
    mortality.split(draft, z)
    life_history.reproduction(draft)
    numbers.recruitment(draft)
    numbers.starting_numbers(draft)
    return draft.finished()
