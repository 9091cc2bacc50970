"""Holding a set against what its lake's surveys showed."""

import numpy as np

from yearclass.schemas.notes import Note
from yearclass.schemas.parameter_set import ParameterSet
from yearclass.schemas.reasons import Reason
from yearclass.simulators.growth_types import Dynamics
from yearclass.simulators.stock import Stock, nominal

# Beyond what year classes and gears usually explain.
_LENGTH_MISS = 0.1  # the mean over the ages, as a share
_PSD_MISS = 20


def notes(parameters: ParameterSet) -> list[Note]:
    stock = nominal(parameters)
    needed = (stock.length_mm, stock.fishing_mortality, stock.natural_mortality, stock.k)
    if not parameters.surveyed or any(np.isnan(values).any() for values in needed):
        return []
    with np.errstate(all="ignore"):
        return [note for note in (_lengths(stock), _sizes(stock)) if note]


def _lengths(stock: Stock) -> Note | None:
    seen = stock.parameters.surveyed and stock.parameters.surveyed.lengths
    if not seen or not seen.age:
        return None
    a_year_past_the_oldest = stock.length_mm[-1] * np.exp(stock.length_growth[-1])
    length = np.append(stock.length_mm[:, 0], a_year_past_the_oldest)
    modelled = np.interp(seen.age, np.arange(1, len(length) + 1), length)
    miss = np.abs(np.log(modelled / seen.length_mm))
    if miss.mean() <= _LENGTH_MISS:
        return None
    at = miss.argmax()
    figures = {"miss": miss.mean(), "age": int(seen.age[at]), "modelled": modelled[at], "surveyed": seen.length_mm[at]}
    return Note(Reason.SET_MISSES_LENGTHS, "caution", figures)


def _sizes(stock: Stock) -> Note | None:
    seen = stock.parameters.surveyed
    sizes = stock.parameters.fishery
    if not seen or seen.psd is None or not sizes.stock_mm or not sizes.quality_mm:
        return None
    dynamics = Dynamics.of(stock)
    state = dynamics.surveyed(seen.grown)
    psd = 100 * dynamics.longer_than(sizes.quality_mm, state).sum() / dynamics.longer_than(sizes.stock_mm, state).sum()
    if not abs(psd - seen.psd) > _PSD_MISS:
        return None
    return Note(Reason.SET_MISSES_SIZES, "caution", {"modelled": psd, "surveyed": seen.psd})
