"""Regulations: the rule in force, others beside it, and the assumptions that the answer rests on."""

import json
from typing import Any

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from yearclass.app import results, rule_forms, rule_trials
from yearclass.app.routes.files import go
from yearclass.app.routes.lakes import chosen_units
from yearclass.app.state import app_state
from yearclass.errors import DataError, UsageError
from yearclass.report import wording
from yearclass.report.sections import findings, scenarios
from yearclass.report.units import Units

pages = Blueprint("regulations", __name__)
_TRIED = ("a_", "b_", "c_")  # the prefixes of the rows of fields


@pages.get("/regulations")
def page() -> str:
    status = results.status(app_state().database)
    is_ready = status.has_records and not status.is_stale
    stocks = rule_trials.stocks(app_state().database) if is_ready else []
    units = chosen_units(status)
    context: dict[str, Any] = {"stocks": stocks, "units": units}
    if stocks and (request.args.get("stock") or len(stocks) == 1):
        chosen = request.args.get("stock") or stocks[0].form_value
        context |= {"chosen": chosen} | _answer(_stock(chosen), Units.named(units))
    return render_template(
        "regulations.html", fields=rule_forms.FIELDS, prefixes=_TRIED, is_stale=status.is_stale, **context
    )


def _stock(chosen: str) -> rule_trials.ChosenStock:
    try:
        lake, species = map(str, json.loads(chosen))
    except (ValueError, TypeError):
        raise UsageError("Choose a stock from the list.") from None
    return rule_trials.stock(app_state().database, lake, species)


def _typed_rules(units: Units) -> list[dict[str, Any]]:
    typed = [rule_forms.rule(request.values, prefix, units) for prefix in _TRIED]
    return [rule for index, rule in enumerate(typed) if rule and rule not in typed[:index]]


def _answer(stock: rule_trials.ChosenStock, units: Units) -> dict[str, Any]:
    """A problem stands where the answer would, and the fields keep what was typed."""
    context: dict[str, Any] = {"stock": stock, "in_force": rule_forms.as_fields(stock.in_force, units)}
    context["rule"] = stock.in_force and (wording.rules(stock.in_force.model_dump(), units) or "no limits")
    parameters = None
    changed = stock.recipe.overrides
    try:
        changed = rule_forms.overrides(request.args, changed, units)
        parameters = rule_trials.built(app_state().database, stock.recipe.model_copy(update={"overrides": changed}))
        if rules := _typed_rules(units):
            tried, remarks = rule_trials.try_rules(parameters, rules, units)
            context |= {
                "rows": [(scenarios.rule_name(tried, name, units), _outcomes(tried, name)) for name in tried.keys],
                "large": parameters.fishery.large_mm and wording.length(parameters.fishery.large_mm, units),
                "doubts": scenarios.doubts(tried, units) + remarks,
                "remarks": scenarios.on_half_m(tried, units) + findings.what_to_measure(tried.results)[1:],
                "command": "\n".join(_commands(stock, changed, rules)),
            }
    except (DataError, UsageError) as error:
        context["problem"] = str(error)
    return context | {
        "assumptions": rule_forms.assumption_fields(parameters, changed, units),
        "years": rule_trials.YEARS,
    }


def _outcomes(tried: scenarios.Scenarios, name: str) -> dict[str, dict[str, Any]]:
    chances = scenarios.outcomes(tried, name, "_chance_higher")
    return {
        label: row | {"chance": findings.chance(chances[label]["value"]) if label in chances else ""}
        for label, row in scenarios.outcomes(tried, name).items()
    }


def _commands(stock: rule_trials.ChosenStock, changed: dict[str, float], rules: list[dict[str, Any]]) -> list[str]:
    recipe = stock.recipe
    options: list[object] = ["--lake", recipe.lake, "--species", recipe.species]
    if recipe.years:
        first, last = recipe.years
        options += ["--years", f"{first}-{last}"]
    for name, value in changed.items():
        options += ["--override", f"{name}={value:g}"]
    lines = [app_state().command_line("params", "build", recipe.name, *options)]
    for rule in rules:
        words = [word for name, value in rule.items() for word in (f"--{name.replace('_', '-')}", value)]
        lines.append(app_state().command_line("simulate", "production", "--params", recipe.name, *words))
    return lines


@pages.post("/regulations/in-force")
def state_rule() -> ResponseReturnValue:
    state = app_state()
    recipe = _stock(request.form["stock"]).recipe
    start = request.form.get("start", "").strip()
    entry: dict[str, Any] = {"lake": recipe.lake, "species": recipe.species}
    if start:
        entry["start"] = int(start) if start.isdecimal() else start
    units = Units.named(request.form["units"])
    entry |= rule_forms.rule(request.form, "", units)
    path = rule_trials.state_rule(state.folder, entry)
    state.study.load(path)
    state.study.estimate()
    state.messages = ["The rule is now in study.toml, under [[regulations]]."]
    state.command = f"{state.command_line('load', path.name)}\n{state.command_line('estimate')}"
    return go(".page", stock=request.form["stock"], units=request.form["units"])


@pages.post("/regulations/keep")
def keep() -> ResponseReturnValue:
    state = app_state()
    stock = _stock(request.form["stock"])
    recipe = stock.recipe
    units = Units.named(request.form["units"])
    changed = rule_forms.overrides(request.form, recipe.overrides, units)
    rules = [_typed_rules(units)[request.form.get("which", 0, int)]]
    state.study.build_params(
        recipe.name, lake=recipe.lake, species=recipe.species, years=recipe.years, overrides=changed
    )
    state.study.simulate("production", recipe.name, years=rule_trials.YEARS, scenarios=rules)
    state.messages = ["Kept. The lake's report now shows this rule, with any that were kept on the same assumptions."]
    state.command = "\n".join(_commands(stock, changed, rules))
    return go(".page", **{name: value for name, value in request.form.items() if name != "which"})
