"""The script that a Python user would write for six results: pandas groups, statsmodels and curve_fit.

Catch rate, PSD, relative weight, length–weight, growth and catch curves, from files in the Oklahoma layout.
"""

import sys
import warnings
from importlib.resources import files

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.optimize import curve_fit

NAMES = {
    101: "Largemouth Bass",
    104: "Spotted Bass",
    105: "Smallmouth Bass",
    106: "White Crappie",
    107: "Black Crappie",
    109: "White Bass",
    110: "Striped Bass",
    112: "Walleye",
    114: "Channel Catfish",
    115: "Blue Catfish",
    126: "Saugeye",
    201: "Bluegill",
    501: "Gizzard Shad",
}
SIZES, WEIGHTS = (
    pd.read_csv(files("yearclass.schemas") / name, index_col="species").query("water.isna()").drop(columns="water")
    for name in ("size_classes.csv", "standard_weights.csv")
)
STANDARDS = SIZES.join(WEIGHTS)
SURVEY = ["Lake.Code", "Year", "Gear.Code"]


def survey_results(catch):
    catch["hours"] = np.where(catch["Gear.Code"] >= 41, catch["Gear.Length"] / 60, catch["Effort"] / 24)
    catch["sample"] = catch.groupby([*SURVEY, "Station", "Month", "Day"], dropna=False).ngroup()
    for keys, survey in catch.groupby(SURVEY):
        effort = survey.groupby("sample")["hours"].first()
        for species, fish in survey.groupby("Species.Code"):
            rates = fish.groupby("sample")["Number.of.individuals"].sum().reindex(effort.index, fill_value=0) / effort
            row = {"keys": (*keys, species), "cpue": rates.mean(), "cpue_se": rates.sem()}
            weighed = fish.dropna(subset=["TL_mm", "Wt_g"])
            if species in NAMES:
                standard = STANDARDS.loc[NAMES[species]]
                stock, quality = (
                    fish.loc[fish["TL_mm"] >= float(size), "Number.of.individuals"].sum()
                    for size in standard["sizes_mm"].split()[:2]
                )
                long = weighed[weighed["TL_mm"] >= standard["ws_min_mm"]]
                relative = (
                    100
                    * long["Wt_g"]
                    / 10 ** (standard["ws_intercept"] + standard["ws_slope"] * np.log10(long["TL_mm"]))
                )
                row |= {"psd": 100 * quality / stock if stock else None, "wr": relative.mean(), "wr_se": relative.sem()}
            if len(weighed) >= 5 and weighed["TL_mm"].nunique() > 1:
                fit = sm.OLS(np.log10(weighed["Wt_g"]), sm.add_constant(np.log10(weighed["TL_mm"]))).fit()
                row |= {"lw_b": fit.params.iloc[1], "lw_b_ci": fit.conf_int().iloc[1].tolist()}
            yield row


def age_results(ages):
    for keys, fish in ages.groupby(["Lake.Code", "Year", "Species.Code"]):
        row = {"keys": keys}
        counts = fish["Age"].value_counts().sort_index()
        if len(counts) >= 3 and len(fish) > 3:
            try:
                fit, covariance = curve_fit(
                    lambda t, linf, k, t0: linf * (1 - np.exp(-k * (t - t0))),
                    fish["Age"],
                    fish["TLmm"],
                    [fish["TLmm"].max(), 0.3, 0],
                )
                row |= {"growth": fit, "growth_se": np.sqrt(np.diag(covariance))}
            except RuntimeError:
                pass
        if len(limb := counts.loc[counts.idxmax() :]) >= 3:
            fit = sm.OLS(np.log(limb.to_numpy()), sm.add_constant(limb.index.to_numpy())).fit()
            row |= {"z": -fit.params[1], "z_ci": fit.conf_int()[1]}
        yield row


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    catch, ages = (pd.read_csv(path, na_values=".", low_memory=False) for path in sys.argv[1:3])
    print(len(pd.DataFrame([*survey_results(catch), *age_results(ages)])), "groups")
