"""Running a simulator by name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
import polars as pl

from yearclass.errors import DataError, UsageError, choose
from yearclass.schemas.parameter_set import ParameterSet, RecruitmentModel, Uncertainty
from yearclass.schemas.scenario import Scenario
from yearclass.simulators import advice, age_structure, per_recruit, recruitment, size_structure
from yearclass.simulators import sensitivity as changes
from yearclass.simulators.fishing import BASELINE
from yearclass.simulators.recruitment import Recruitment
from yearclass.simulators.stock import Stock, at_half_m, drawn, nominal

AGE_MODELS = ("leslie", "water-level", "production")
MODELS = (*AGE_MODELS, "yield", "size-structure")
MOST_YEARS = 200
_MOST_SCENARIOS = 100
_MOST_STEPS = 3_000_000  # of one year, of one draw, of one scenario
_MOST_TYPED_STEPS = 500_000  # of one scenario, which holds every year of every draw where sizes respond
_HALF_M_DRAWS = 200  # enough for a median
_RATES = ("fishing_mortality", "natural_mortality", "length_mm")
_NEEDS = {
    "production": (*_RATES, "weight_g", "lw_b"),
    "yield": (*_RATES, "weight_g"),
    "size-structure": (*_RATES, "lw_b", "linf_mm"),
}


@dataclass(frozen=True)
class Run:
    model: str
    parameters: ParameterSet
    results: pl.DataFrame
    recruitment: str  # what the run assumes, in words
    seed: int | None
    warnings: list[str]


def simulate(
    model: str,
    given: ParameterSet,
    years: int = 10,
    scenarios: Sequence[Scenario] = (),
    recruits: str | None = None,
    seed: int | None = None,
    resample_water: bool = False,
    in_full: bool = True,
) -> Run:
    """The baseline and each scenario, on the same draws. Unless `in_full`, only their outcomes are given."""
    model = choose(model, MODELS, "model")
    form = "constant" if model == "yield" else _form(model, given, years, recruits)
    scenarios = [BASELINE, *scenarios]
    names = [scenario.name for scenario in scenarios]
    if len({"grid", *names}) <= len(names):
        raise UsageError('Each scenario needs a name of its own, other than "baseline" and "grid".')
    warnings = [line for scenario in scenarios for line in recruitment.check_plan(given, form, scenario)]
    if resample_water and not (given.water_levels and form in recruitment.BY_WATER):
        raise UsageError("--resample-water needs --recruitment water-level, and a set with [water_levels].")
    uncertainty = _uncertainty(model, given, seed, resample_water)
    draws = uncertainty.draws if uncertainty else 1
    _refuse_too_much(given, len(scenarios), draws, years=1 if model == "yield" else years)

    def results_of(stock: Stock, is_main: bool) -> pl.DataFrame:
        stock = age_structure.at_equilibrium(stock)
        rng = np.random.default_rng([uncertainty.seed, 1]) if uncertainty else None
        rule = Recruitment.of(stock, form, years, rng, resample_water)
        if model == "yield":
            return per_recruit.simulate(stock, scenarios, with_grid=is_main)
        if model == "size-structure":
            return size_structure.simulate(stock, rule, scenarios, years)
        by_age = age_structure.simulate if is_main else age_structure.outcomes_only
        return by_age(stock, rule, scenarios, years, with_weights=model == "production")

    used = _with_fixed_growth(given) if model == "size-structure" else given
    with np.errstate(all="ignore"):  # what a set cannot give is NaN, and yields no row
        stock = drawn(used, uncertainty) if uncertainty else nominal(used)
        _check(model, stock, scenarios)
        warnings += advice.before(model, given, scenarios)
        results = results_of(stock, is_main=in_full)
        if len(scenarios) > 1 and given.growth.responds and given.origin("natural_mortality").origin == "assumed":
            halved = results_of(at_half_m(stock.first(_HALF_M_DRAWS)), is_main=False)
            results = pl.concat([results, _at_half_m(halved)])
            warnings += advice.on_half_m(results)
    return Run(
        model, given, results, recruitment.DESCRIPTIONS[form], uncertainty.seed if uncertainty else None, warnings
    )


def _with_fixed_growth(given: ParameterSet) -> ParameterSet:
    return given.model_copy(update={"growth": given.growth.model_copy(update={"types": 1, "crowding": 0})})


def _at_half_m(results: pl.DataFrame) -> pl.DataFrame:
    changes = results.filter(pl.col("quantity").str.ends_with("_change"))
    return changes.with_columns(pl.col("quantity") + "_at_half_m")


def sensitivity(model: str, given: ParameterSet, years: int | None = None, recruits: str | None = None) -> Run:
    """By default over the source's spans: 10 years of production, and 20 of the others."""
    model = choose(model, AGE_MODELS, "age model")
    if years is None:
        years = 10 if model == "production" else 20
    form = _form(model, given, years, recruits)
    with np.errstate(all="ignore"):
        stock = nominal(given)
        _check(model, stock, [])
        results = changes.sensitivity(stock, form, years, with_weights=model == "production")
    return Run(f"sensitivity {model}", given, results, recruitment.DESCRIPTIONS[form], None, [])


def _refuse_too_much(given: ParameterSet, scenarios: int, draws: int, years: int) -> None:
    if scenarios > _MOST_SCENARIOS + 1:
        raise UsageError(f"A run takes at most {_MOST_SCENARIOS} scenarios, not {scenarios - 1:,}. Split them.")
    if scenarios * draws * years > _MOST_STEPS:
        raise UsageError(
            f"{scenarios} scenarios (with the baseline) × {draws:,} draws × {years} years is past the limit of "
            f"{_MOST_STEPS:,}. Run fewer years or scenarios, or lower `draws` in the set's file."
        )
    if given.growth.responds and draws * years > _MOST_TYPED_STEPS:
        raise UsageError(
            f"{draws:,} draws × {years} years is past the limit of {_MOST_TYPED_STEPS:,} for a set with growth types "
            "or crowding. Run fewer years, or lower `draws` in the set's file."
        )


def _form(model: str, given: ParameterSet, years: int, asked: str | None) -> str:
    """The form of recruitment: as asked, or else as the model or the set has it."""
    if not 1 <= years <= MOST_YEARS:
        raise UsageError(f"--years must be from 1 to {MOST_YEARS}.")
    stated = given.recruitment.model
    usual = {"leslie": "constant" if stated == "water-level" else stated or "eggs", "water-level": "water-level"}
    default = usual.get(model) or stated or ("water-level" if given.recruitment.water_level else "eggs")
    return recruitment.form(given, choose(asked or default, get_args(RecruitmentModel), "recruitment"))


def _uncertainty(model: str, given: ParameterSet, seed: int | None, resample_water: bool) -> Uncertainty | None:
    """None where nothing is left to chance."""
    relation = given.recruitment.water_level
    by_chance = (
        resample_water
        or given.recruitment.log_sd
        or (relation and (relation.residual_sd or relation.response == "log_recruits"))
    )
    if not (given.uncertainty or by_chance):
        return None
    if seed is not None and not 0 <= seed < 2**63:
        raise UsageError("--seed must be a whole number, 0 or more.")
    stated = given.uncertainty or Uncertainty()
    draws = min(stated.draws, size_structure.MOST_DRAWS) if model == "size-structure" else stated.draws
    return stated.model_copy(update={"draws": draws, "seed": stated.seed if seed is None else seed})


def _check(model: str, stock: Stock, scenarios: Sequence[Scenario]) -> None:
    """Refuses a model or a scenario that needs what the set lacks."""
    stock.need(f"The model {model}", *_NEEDS.get(model, ()))
    if stock.given.growth.responds:
        stock.need("A set with growth.types or growth.crowding", *_NEEDS["production"], "linf_mm")
    if stock.given.fishery.bag:
        stock.need("A bag limit", "kept_per_trip")
    for one in scenarios:
        purpose = f'Scenario "{one.name}"'
        if one.limits_length:
            stock.need(purpose, *_RATES)
        if one.effort != 1 or one.closed or one.bag is not None:
            stock.need(purpose, "fishing_mortality", "natural_mortality", *(["kept_per_trip"] if one.bag else []))
        if one.stocking and model == "yield":
            raise UsageError("The yield model is per recruit, so stocking cannot change it. Use the model production.")
        if one.stocking and stock.given.per_1000_recruits:
            raise DataError(
                f'The set "{stock.given.name}" is scaled to 1,000 recruits, so {one.stocking:,.0f} real fish cannot be '
                "added to it. Load a mark–recapture study, or build it with --override abundance=…."
            )
