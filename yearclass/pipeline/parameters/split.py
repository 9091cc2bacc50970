"""The rules that part a set's total mortality Z into fishing F and natural M, all per year.

Many pairs of F and M would give the catch curve that was seen (`rates.py`). An override picks one of them. Otherwise
each pair is weighed by what else is known: the M that growth predicts, and the exploitation u that tags show.
"""

import numpy as np
from scipy.special import expit

from yearclass.errors import DataError
from yearclass.pipeline.estimators.survival import mortality_from_growth
from yearclass.pipeline.parameters import rates
from yearclass.pipeline.parameters.draft import Draft
from yearclass.pipeline.parameters.evidence import Value, mean_over_years
from yearclass.pipeline.parameters.fishery import rule_keys
from yearclass.pipeline.parameters.mortality import Observed, fishing_by_override
from yearclass.schemas.reasons import Reason

# These are judgements. benchmarks/regulations.py measures how often the bands that they give hold the truth.
_UNSEEN_SD = 0.15  # of ln Z, for what a catch curve cannot show: gear that misses some sizes, and misread ages
_PRIOR_M_SD = 0.5  # of ln M about its prediction from growth
_PRIOR_SHARE_SD = 1.2  # of the logit of F / Z: fishing causes anything from a tenth to nine tenths of deaths
_LEAST_TAG_SD = 0.01  # of u, so that very precise tags still leave some pair of F and M
_MOST_SHARE_SD = 2  # of the logit of F / Z in the draws; with more, they pile up at all or nothing
_FAR_BELOW = 0.2  # a predicted M under this share of Z is at odds with it


def fishing_and_natural(draft: Draft, observed: Observed) -> tuple[Value, Value]:
    """F of fish of a size to keep, and M."""
    natural = draft.evidence.override("natural_mortality")
    fishing = fishing_by_override(draft.evidence)
    if natural and fishing:
        return fishing, natural
    with np.errstate(all="ignore"):  # a pair that cannot be has no weight
        fits = _pairs(draft, observed)
        return _by_override(draft, fits, observed.z) or _by_weight(draft, fits, observed.z)


def _pairs(draft: Draft, observed: Observed) -> rates.Rates:
    """Those that give the catch curve, under the regulation that it was seen under."""
    stock = draft.stock(rule_keys(draft.evidence, observed.regulation))
    first_kept = int(np.searchsorted(draft["length_mm"], draft["fishery.catchable_mm"])) + 1
    first_age = max(min(observed.first_age or first_kept, len(stock.number) - 2), 1)  # a curve needs three ages
    z = observed.z
    log_sd = 0 if z.origin == "override" else np.hypot(z.sd / z.value, _UNSEEN_SD)
    return rates.fitting(stock, z.value, log_sd, first_age, draft.evidence.grown)


def _by_override(draft: Draft, fits: rates.Rates, z: Value) -> tuple[Value, Value] | None:
    """Where an override fixes one of M, F and u, the catch curve gives the other rate."""
    if override := draft.evidence.override("natural_mortality"):
        fishing, _ = _pinned(draft, fits, fits.natural, override, z)
        return _solved(z).giving(fishing), override
    if override := draft.evidence.override("fishing_mortality"):
        _, natural = _pinned(draft, fits, fits.fishing, override, z)
        return override, _solved(z).giving(natural)
    if override := draft.evidence.override("exploitation"):
        fishing, natural = _pinned(draft, fits, fits.exploitation(), override, z)
        return override.giving(fishing), _solved(z).giving(natural)
    return None


def _pinned(draft: Draft, fits: rates.Rates, values: np.ndarray, override: Value, z: Value) -> tuple[float, float]:
    """F and M of the pair whose `values` are as given. In the draws, the rate that is not given follows Z."""
    observed_row = len(values) // 2  # the row of the Z that was seen
    wanted = override.value or values[observed_row].min()  # no pair has an F of 0, so the least stands for that
    along = fits.where(values, wanted)
    if not along.weight[observed_row]:
        raise DataError(
            f"Z = {z.value:.2f} from the catch curves leaves no room for this. "
            f"{override.basis} It is {override.value:g}. "
            "Pass both --override fishing_mortality=… and --override natural_mortality=…."
        )
    _, covariance = along.moments()
    _set_uncertainty(draft, covariance)
    fishing = along.fishing[observed_row] if override.value else 0.0
    return fishing, along.natural[observed_row]


def _by_weight(draft: Draft, fits: rates.Rates, z: Value) -> tuple[Value, Value]:
    """The weighted mean of the pairs. No other lake has a say in it."""
    predicted = mortality_from_growth(draft["growth.linf_mm"], draft["growth.k"]).value[0]
    tagged = draft.evidence.best_rows("exploitation", age=None)
    u = mean_over_years(tagged, "Exploitation of tagged fish") if len(tagged) else None

    # How far each pair lies from each thing known, in standard deviations.
    from_predicted_m = np.log(fits.natural / predicted) / _PRIOR_M_SD
    from_even_shares = np.log(fits.fishing / fits.natural) / _PRIOR_SHARE_SD
    misses = [from_predicted_m, from_even_shares]
    if u:
        u_sd = max(u.sd or u.value / 2, _LEAST_TAG_SD)
        misses.append((fits.exploitation() - u.value) / u_sd)
    log_weight = -np.square(misses).sum(0) / 2
    (log_total, logit_share), covariance = fits.weighted(log_weight).moments()
    _set_uncertainty(draft, covariance)

    total = np.exp(log_total)
    fishing = total * expit(logit_share)
    natural = total - fishing
    return _with_tags(fishing, natural, z, u) if u else _without_tags(fishing, natural, z, predicted)


def _with_tags(fishing: float, natural: float, z: Value, u: Value) -> tuple[Value, Value]:
    """The two rates as estimated, with a caution where the tags and the ages cannot both be right."""
    left = _solved(z).giving(natural, "What the tags leave of Z.")
    least_harvested = u.value - 2 * u.sd
    most_dying = -np.expm1(-z.value - 2 * z.sd)
    if least_harvested > most_dying:
        left = left.cautioned(Reason.HARVEST_ABOVE_DEATHS)
    return u.giving(fishing, "From the tags and Z."), left


def _without_tags(fishing: float, natural: float, z: Value, predicted: float) -> tuple[Value, Value]:
    """The two rates as assumed, with a caution where the predicted M and the ages cannot both be right."""
    basis = f"No tags: growth predicts M = {predicted:.2f} (Then and others 2015), which is weighed against Z."
    assumed_m = Value(natural, "assumed", basis)
    if not _FAR_BELOW * z.value < predicted < z.value:
        conflict = Reason.PREDICTED_M_ABOVE_Z if predicted > z.value else Reason.PREDICTED_M_FAR_BELOW_Z
        assumed_m = assumed_m.cautioned(conflict, m=predicted, z=z.value)
    basis = f"No tags: what the assumed M leaves. {_solved(z).basis}"
    return Value(fishing, "assumed", basis, z.estimate_id, cautions=z.cautions), assumed_m


def _solved(z: Value) -> Value:
    """The origin of a rate that follows from the catch curve."""
    return z.giving(np.nan, f"Solved so that the model's catch curve gives Z = {z.value:.2f}.")


def _set_uncertainty(draft: Draft, covariance: np.ndarray) -> None:
    """From the covariance of ln Z and the logit of F / Z."""
    total_sd, share_sd = np.sqrt(np.diag(covariance)).round(6)
    draft.sd["total_mortality"] = total_sd
    draft.sd["fishing_share"] = min(share_sd, _MOST_SHARE_SD)
    correlation = np.clip(covariance[0, 1] / max(total_sd * share_sd, 1e-12), -1, 1)
    draft.correlate("total_mortality", "fishing_share", round(float(correlation), 4))
