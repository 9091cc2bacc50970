"""Holding a set against what its lake's surveys showed."""

import numpy as np

from yearclass.schemas.parameter_set import ParameterSet
from yearclass.simulators.growth_types import Dynamics
from yearclass.simulators.stock import Stock, nominal

# Beyond what year classes and gears usually explain.
_LENGTH_MISS = 0.1  # the mean over the ages, as a share
_PSD_MISS = 20


def warnings(given: ParameterSet) -> list[str]:
    stock = nominal(given)
    needed = (stock.length_mm, stock.fishing_mortality, stock.natural_mortality, stock.k)
    if not given.surveyed or any(np.isnan(values).any() for values in needed):
        return []
    with np.errstate(all="ignore"):
        return [line for line in (_lengths(stock), _sizes(stock)) if line]


def _lengths(stock: Stock) -> str | None:
    seen = stock.given.surveyed and stock.given.surveyed.lengths
    if not seen or not seen.age:
        return None
    a_year_past_the_oldest = stock.length_mm[-1] * np.exp(stock.length_growth[-1])
    length = np.append(stock.length_mm[:, 0], a_year_past_the_oldest)
    modelled = np.interp(seen.age, np.arange(1, len(length) + 1), length)
    miss = np.abs(np.log(modelled / seen.length_mm))
    if miss.mean() <= _LENGTH_MISS:
        return None
    at = miss.argmax()
    return (
        f"The set misses the surveyed lengths at age by {miss.mean():.0%} on average: at age {int(seen.age[at])} it "
        f"has {modelled[at]:.0f} mm, and the surveys {seen.length_mm[at]:.0f} mm. Check its growth and the ages."
    )


def _sizes(stock: Stock) -> str | None:
    seen = stock.given.surveyed
    sizes = stock.given.fishery
    if not seen or seen.psd is None or not sizes.stock_mm or not sizes.quality_mm:
        return None
    dynamics = Dynamics.of(stock)
    state = dynamics.surveyed(seen.grown)
    psd = 100 * dynamics.longer_than(sizes.quality_mm, state).sum() / dynamics.longer_than(sizes.stock_mm, state).sum()
    if not abs(psd - seen.psd) > _PSD_MISS:
        return None
    return (
        f"The set misses the surveyed sizes: it settles at a PSD of {psd:.0f}, and the surveys show {seen.psd:.0f}. "
        "Either the gear favours some sizes, or the set's growth or mortality is off."
    )
