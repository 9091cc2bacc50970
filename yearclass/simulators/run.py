"""Running a simulator by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import get_args

import numpy as np
import polars as pl

from yearclass.errors import DataError, UsageError, choose
from yearclass.schemas.notes import Note
from yearclass.schemas.parameter_set import ParameterSet, RecruitmentModel, Uncertainty
from yearclass.schemas.scenario import Scenario
from yearclass.simulators import advice, age_structure, per_recruit, recruitment, size_structure
from yearclass.simulators.fishing import BASELINE
from yearclass.simulators.recruitment import Recruitment
from yearclass.simulators.sensitivity import sensitivity as sensitivity_rows
from yearclass.simulators.stock import Stock, at_half_m, drawn, nominal

AGE_MODELS = ("leslie", "water-level", "production")
MODELS = (*AGE_MODELS, "yield", "size-structure")
MOST_YEARS = 200
_MOST_SCENARIOS = 100
_MOST_STEPS = 3_000_000  # of one year, of one draw, of one scenario
_MOST_TYPED_STEPS = 500_000  # of one scenario, which holds every year of every draw where sizes respond
_SEED_LIMIT = 2**63  # a seed is stored as a signed 64-bit integer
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
    water_warnings: list[str] = field(default_factory=list)  # of planned water outside the record
    misfits: list[Note] = field(default_factory=list)  # where the set misses its lake's surveys
    remarks: list[Note] = field(default_factory=list)  # on the scenarios, and on what the model ignores
    half_m_verdicts: list[str] = field(default_factory=list)  # whether each decision turns on an assumed M

    @property
    def warnings(self) -> list[str]:
        """Those of every kind, in the order in which they are told."""
        advice = [note.sentence() for note in (*self.misfits, *self.remarks)]
        return [*self.water_warnings, *advice, *self.half_m_verdicts]


def simulate(
    model: str,
    parameters: ParameterSet,
    years: int = 10,
    scenarios: Sequence[Scenario] = (),
    recruits: str | None = None,
    seed: int | None = None,
    resample_water: bool = False,
    in_full: bool = True,
) -> Run:
    """The baseline and each scenario, on the same draws. Unless `in_full`, only their outcomes are given."""
    model = choose(model, MODELS, "model")
    form = "constant" if model == "yield" else _form(model, parameters, years, recruits)
    scenarios = [BASELINE, *scenarios]
    names = [scenario.name for scenario in scenarios]
    if "grid" in names or len(set(names)) < len(names):
        raise UsageError('Each scenario needs a name of its own, other than "baseline" and "grid".')
    water_warnings = [line for scenario in scenarios for line in recruitment.check_plan(parameters, form, scenario)]
    if resample_water and not (parameters.water_levels and form in recruitment.BY_WATER):
        raise UsageError("--resample-water needs --recruitment water-level, and a set with [water_levels].")
    uncertainty = _uncertainty(model, parameters, seed, resample_water)
    draws = uncertainty.draws if uncertainty else 1
    _refuse_too_much(parameters, len(scenarios), draws, years=1 if model == "yield" else years)

    def results_of(stock: Stock, is_main: bool) -> pl.DataFrame:
        stock = age_structure.at_equilibrium(stock)
        rng = np.random.default_rng([uncertainty.seed, 1]) if uncertainty else None
        recruitment_rule = Recruitment.of(stock, form, years, rng, resample_water)
        if model == "yield":
            return per_recruit.simulate(stock, scenarios, with_grid=is_main)
        if model == "size-structure":
            return size_structure.simulate(stock, recruitment_rule, scenarios, years)
        by_age = age_structure.simulate if is_main else age_structure.outcomes_only
        return by_age(stock, recruitment_rule, scenarios, years, with_weights=model == "production")

    modelled = _with_fixed_growth(parameters) if model == "size-structure" else parameters
    with np.errstate(all="ignore"):  # what a set cannot give is NaN, and yields no row
        stock = drawn(modelled, uncertainty) if uncertainty else nominal(modelled)
        _check(model, stock, scenarios)
        misfits, remarks = advice.before(model, parameters, scenarios)
        results = results_of(stock, is_main=in_full)
        half_m_verdicts = []
        if len(scenarios) > 1 and parameters.growth.responds and _assumes_m(parameters):
            halved = results_of(at_half_m(stock.first(_HALF_M_DRAWS)), is_main=False)
            results = pl.concat([results, _at_half_m(halved)])
            half_m_verdicts = advice.on_half_m(results)
    return Run(
        model=model,
        parameters=parameters,
        results=results,
        recruitment=recruitment.DESCRIPTIONS[form],
        seed=uncertainty.seed if uncertainty else None,
        water_warnings=water_warnings,
        misfits=misfits,
        remarks=remarks,
        half_m_verdicts=half_m_verdicts,
    )


def _assumes_m(parameters: ParameterSet) -> bool:
    return parameters.origin("natural_mortality").origin == "assumed"


def _with_fixed_growth(parameters: ParameterSet) -> ParameterSet:
    growth = parameters.growth.model_copy(update={"types": 1, "crowding": 0})
    return parameters.model_copy(update={"growth": growth})


def _at_half_m(results: pl.DataFrame) -> pl.DataFrame:
    changes = results.filter(pl.col("quantity").str.ends_with("_change"))
    return changes.with_columns(pl.col("quantity") + "_at_half_m")


def sensitivity(model: str, parameters: ParameterSet, years: int | None = None, recruits: str | None = None) -> Run:
    """By default over the source's spans: 10 years of production, and 20 of the others."""
    model = choose(model, AGE_MODELS, "age model")
    if years is None:
        years = 10 if model == "production" else 20
    form = _form(model, parameters, years, recruits)
    with np.errstate(all="ignore"):
        stock = nominal(parameters)
        _check(model, stock, [])
        results = sensitivity_rows(stock, form, years, with_weights=model == "production")
    return Run(f"sensitivity {model}", parameters, results, recruitment.DESCRIPTIONS[form], seed=None)


def _refuse_too_much(parameters: ParameterSet, scenarios: int, draws: int, years: int) -> None:
    if scenarios > _MOST_SCENARIOS + 1:
        raise UsageError(f"A run takes at most {_MOST_SCENARIOS} scenarios, not {scenarios - 1:,}. Split them.")
    if scenarios * draws * years > _MOST_STEPS:
        raise UsageError(
            f"{scenarios} scenarios (with the baseline) × {draws:,} draws × {years} years is past the limit of "
            f"{_MOST_STEPS:,}. Run fewer years or scenarios, or lower `draws` in the set's file."
        )
    if parameters.growth.responds and draws * years > _MOST_TYPED_STEPS:
        raise UsageError(
            f"{draws:,} draws × {years} years is past the limit of {_MOST_TYPED_STEPS:,} for a set with growth types "
            "or crowding. Run fewer years, or lower `draws` in the set's file."
        )


def _form(model: str, parameters: ParameterSet, years: int, asked: str | None) -> str:
    """The form of recruitment: as asked, or else as the model or the set has it."""
    if not 1 <= years <= MOST_YEARS:
        raise UsageError(f"--years must be from 1 to {MOST_YEARS}.")
    chosen = choose(asked or _usual_recruitment(model, parameters), get_args(RecruitmentModel), "recruitment")
    return recruitment.form(parameters, chosen)


def _usual_recruitment(model: str, parameters: ParameterSet) -> str:
    stated = parameters.recruitment.model
    if model == "water-level":
        return "water-level"
    if model == "leslie":
        return "constant" if stated == "water-level" else stated or "eggs"
    return stated or ("water-level" if parameters.recruitment.water_level else "eggs")


def _uncertainty(model: str, parameters: ParameterSet, seed: int | None, resample_water: bool) -> Uncertainty | None:
    """None where nothing is left to chance."""
    relation = parameters.recruitment.water_level
    by_chance = (
        resample_water
        or parameters.recruitment.log_sd
        or (relation and (relation.residual_sd or relation.response == "log_recruits"))
    )
    if not (parameters.uncertainty or by_chance):
        return None
    if seed is not None and not 0 <= seed < _SEED_LIMIT:
        raise UsageError("--seed must be a whole number, 0 or more.")
    stated = parameters.uncertainty or Uncertainty()
    draws = min(stated.draws, size_structure.MOST_DRAWS) if model == "size-structure" else stated.draws
    return stated.model_copy(update={"draws": draws, "seed": stated.seed if seed is None else seed})


def _check(model: str, stock: Stock, scenarios: Sequence[Scenario]) -> None:
    """Refuses a model or a scenario that needs what the set lacks."""
    stock.need(f"The model {model}", *_NEEDS.get(model, ()))
    if stock.parameters.growth.responds:
        stock.need("A set with growth.types or growth.crowding", *_NEEDS["production"], "linf_mm")
    if stock.parameters.fishery.bag:
        stock.need("A bag limit", "kept_per_trip")
    for scenario in scenarios:
        purpose = f'Scenario "{scenario.name}"'
        if scenario.limits_length:
            stock.need(purpose, *_RATES)
        if scenario.effort != 1 or scenario.closed or scenario.bag is not None:
            for_the_bag = ["kept_per_trip"] if scenario.bag else []
            stock.need(purpose, "fishing_mortality", "natural_mortality", *for_the_bag)
        if scenario.stocking and model == "yield":
            raise UsageError("The yield model is per recruit, so stocking cannot change it. Use the model production.")
        if scenario.stocking and stock.parameters.per_1000_recruits:
            raise DataError(
                f'The set "{stock.parameters.name}" is scaled to 1,000 recruits, so {scenario.stocking:,.0f} real fish '
                "cannot be added to it. Load a mark–recapture study, or build it with --override abundance=…."
            )
