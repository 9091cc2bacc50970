"""Regulations: the rule in force, others beside it, and the assumptions that the answer rests on."""

import json
from typing import Any

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from yearclass.app import results, rule_forms, rule_trials
from yearclass.app.desk import desk
from yearclass.app.routes.files import go
from yearclass.app.routes.lakes import chosen_units
from yearclass.errors import DataError, UsageError
from yearclass.report import wording
from yearclass.report.sections import findings, scenarios
from yearclass.report.units import Units

pages = Blueprint("regulations", __name__)
_TRIED = ("a_", "b_", "c_")  # the prefixes of the rows of fields


@pages.get("/regulations")
def page() -> str:
    condition = results.condition(desk().database)
    is_ready = condition["has_records"] and not condition["is_stale"]
    stocks = rule_trials.stocks(desk().database) if is_ready else []
    units = chosen_units(condition)
    context: dict[str, Any] = {"stocks": [(json.dumps(stock[:2]), *stock[2:]) for stock in stocks], "units": units}
    if stocks and (request.args.get("stock") or len(stocks) == 1):
        chosen = request.args.get("stock") or json.dumps(stocks[0][:2])
        context |= {"chosen": chosen} | _answer(_stock(chosen), Units.named(units))
    return render_template("regulations.html", fields=rule_forms.FIELDS, prefixes=_TRIED, **condition | context)


def _stock(chosen: str) -> rule_trials.Chosen:
    try:
        lake, species = map(str, json.loads(chosen))
    except (ValueError, TypeError):
        raise UsageError("Choose a stock from the list.") from None
    return rule_trials.stock(desk().database, lake, species)


def _tried(units: Units) -> list[dict[str, Any]]:
    typed = [rule_forms.rule(request.values, prefix, units) for prefix in _TRIED]
    return [rule for at, rule in enumerate(typed) if rule and rule not in typed[:at]]


def _answer(stock: rule_trials.Chosen, units: Units) -> dict[str, Any]:
    """A problem stands where the answer would, and the fields keep what was typed."""
    context: dict[str, Any] = {"stock": stock, "in_force": rule_forms.as_fields(stock.in_force, units)}
    context["rule"] = stock.in_force and (wording.rules(stock.in_force.model_dump(), units) or "no limits")
    given = None
    changed = stock.recipe.overrides
    try:
        changed = rule_forms.overrides(request.args, changed, units)
        given = rule_trials.built(desk().database, stock.recipe.model_copy(update={"overrides": changed}))
        if plans := _tried(units):
            tried, remarks = rule_trials.tried(given, plans)
            context |= {
                "rows": [(scenarios.rule_name(tried, name, units), _outcomes(tried, name)) for name in tried.keys],
                "large": given.fishery.large_mm and wording.length(given.fishery.large_mm, units),
                "doubts": scenarios.doubts(tried, units) + remarks,
                "remarks": scenarios.on_half_m(tried, units) + findings.what_to_measure(tried.results)[1:],
                "command": "\n".join(_commands(stock, changed, plans)),
            }
    except (DataError, UsageError) as error:
        context["problem"] = str(error)
    return context | {"assumptions": rule_forms.shown(given, changed, units), "years": rule_trials.YEARS}


def _outcomes(tried: scenarios.Scenarios, name: str) -> dict[str, dict[str, Any]]:
    chances = scenarios.outcomes(tried, name, "_chance_higher")
    return {
        label: row | {"chance": findings.chance(chances[label]["value"]) if label in chances else ""}
        for label, row in scenarios.outcomes(tried, name).items()
    }


def _commands(stock: rule_trials.Chosen, changed: dict[str, float], plans: list[dict[str, Any]]) -> list[str]:
    recipe = stock.recipe
    options: list[object] = ["--lake", recipe.lake, "--species", recipe.species]
    options += ["--years", "{}-{}".format(*recipe.years)] if recipe.years else []
    options += [word for name, value in changed.items() for word in ("--override", f"{name}={value:g}")]
    lines = [desk().command_line("params", "build", recipe.name, *options)]
    for plan in plans:
        words = [word for name, value in plan.items() for word in (f"--{name.replace('_', '-')}", value)]
        lines.append(desk().command_line("simulate", "production", "--params", recipe.name, *words))
    return lines


@pages.post("/regulations/in-force")
def state_rule() -> ResponseReturnValue:
    own = desk()
    recipe = _stock(request.form["stock"]).recipe
    start = request.form.get("start", "").strip()
    entry: dict[str, Any] = {"lake": recipe.lake, "species": recipe.species}
    entry |= {"start": int(start) if start.isdecimal() else start} if start else {}
    path = rule_trials.state_rule(
        own.folder, entry | rule_forms.rule(request.form, "", Units.named(request.form["units"]))
    )
    own.study.load(path)
    own.study.estimate()
    own.said = ["The rule is now in study.toml, under [[regulations]]."]
    own.command = f"{own.command_line('load', path.name)}\n{own.command_line('estimate')}"
    return go(".page", stock=request.form["stock"], units=request.form["units"])


@pages.post("/regulations/keep")
def keep() -> ResponseReturnValue:
    own = desk()
    stock = _stock(request.form["stock"])
    recipe = stock.recipe
    units = Units.named(request.form["units"])
    changed = rule_forms.overrides(request.form, recipe.overrides, units)
    plans = [_tried(units)[request.form.get("which", 0, int)]]
    own.study.build_params(recipe.name, lake=recipe.lake, species=recipe.species, years=recipe.years, overrides=changed)
    own.study.simulate("production", recipe.name, years=rule_trials.YEARS, scenarios=plans)
    own.said = ["Kept. The lake's report now shows this rule, with any that were kept on the same assumptions."]
    own.command = "\n".join(_commands(stock, changed, plans))
    return go(".page", **{name: value for name, value in request.form.items() if name != "which"})
