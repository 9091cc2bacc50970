"""Every quantity that is estimated, under the topic whose wide view shows it.

A quantity is described here and nowhere else: its unit, its words, the records that it rests on and what can bias it.
The views, the caveats, `explain`, the exports, the reports and the data dictionary follow from that.
"""

from yearclass.schemas.methods import RECORDS_OF_METHOD
from yearclass.schemas.quantity import BY_SURVEY, Doubt, Quantity, Topic

_CATCH = ("electrofishing",)
_AGED = ("scale_readings", "electrofishing")


def _plain(name: str, unit: str, description: str) -> Quantity:
    return Quantity(name, unit, description, interval=False)


def _comparison(prefix: str) -> tuple[Quantity, ...]:
    return (
        Quantity(f"{prefix}_pooled_b", "exponent", "Slope common to the groups compared."),
        _plain(f"{prefix}_bartlett", "chi-square", "Bartlett's test that the groups scatter equally."),
        _plain(f"{prefix}_slopes_f", "F", "Test that the groups' slopes are equal."),
        _plain(f"{prefix}_means_f", "F", "Test that the groups are equal at one length."),
    )


def _regression(prefix: str, response: str) -> tuple[Quantity, ...]:
    predictors = {"m_rise": "the rise since autumn", "m_level": "the level at spawning"}
    return (
        Quantity(f"{prefix}_intercept", "index", f"Intercept of {response} on the water level."),
        *(
            Quantity(f"{prefix}_per_{x}", "per m", f"Change in {response} for a metre of {text}.")
            for x, text in predictors.items()
        ),
        *(
            _plain(f"{prefix}_standardised_{x}", "sd per sd", f"Standardised coefficient of {text}.")
            for x, text in predictors.items()
        ),
        *(
            _plain(f"{prefix}_sequential_f_{x}", "F", f"Sequential test of {text}; the rise enters first.")
            for x, text in predictors.items()
        ),
        _plain(f"{prefix}_f", "F", "Test of the whole regression."),
        _plain(f"{prefix}_r2", "R2", "Share of the variation that the fit explains."),
        _plain(f"{prefix}_loo_r2", "R2", "Skill: R² on years left out one at a time. At or below 0 there is none."),
        _plain(f"{prefix}_residual_sd", "index", "Standard deviation about the fit."),
    )


Q = Quantity
# fmt: off
TOPICS = (
    Topic("abundance", "How many fish there are, by each method; `preferred` repeats the best one.", (
        Q("abundance", "fish", "Number of fish."),
        Q("running_abundance", "fish", "Schnabel estimate from the occasions up to this one."),
        _plain("counted_from", "mm", ("Length from which the preferred estimate counts fish; "
                                     "0 for all that were caught.")),
        Q("density", "fish/ha", "Fish per hectare."),
        Q("standing_crop", "kg/ha", "Weight of fish per hectare.", title="Biomass"),
        Q("catchability", "per unit effort", "Share of the fish taken by one unit of effort."),
        Q("capture_probability", "proportion", "Share of the fish taken by one pass."),
    ), records=_CATCH, sensitive_to=(Doubt.RECAPTURES,)),
    Topic("streams", "Fish per kilometre, by station and over stations. `abundance` has them per hectare.", (
        Q("fish_per_km", "fish/km", "Fish per kilometre of stream.", title="Number"),
        Q("biomass_per_km", "kg/km", "Weight of fish per kilometre of stream.", title="Weight"),
    ), records=_CATCH, keys=("lake", "species", "year", "stratum", "method")),
    Topic("catch_rates", "Catch per effort of each gear, for all fish and by size class.", (
        Q("cpue", "", "Mean catch per hour, net night, 100 m², kilometre, lift or haul, as `unit` says.", rse=True,
          title="Catch rate"),
    ), records=_CATCH, keys=("lake", "species", "year", "gear", "stratum", "unit"),
       sensitive_to=(Doubt.SEASON, Doubt.EXPANSION)),
    Topic("length_groups", "Catch rate and condition of each length group with fish, named by its lower edge.", (
        Q("cpue_at_length", "", "Mean catch per effort, in the unit of `catch_rates`.", rse=True),
        Q("relative_weight_at_length", "percent", "Weight per 100 of the standard weight.",
          sensitive_to=(Doubt.TOTAL_LENGTH,)),
    ), records=_CATCH, keys=BY_SURVEY, sensitive_to=(Doubt.SEASON, Doubt.EXPANSION)),
    Topic("community", "What a survey's catch was made of. The rows without a species hold its diversity.", (
        Q("catch_share", "proportion", "The species' share of the fish caught.", sensitive_to=(Doubt.FISH_PICKED,)),
        _plain("species_richness", "species", "Species caught."),
        Q("shannon_diversity", "index", "Shannon's H, in natural logarithms."),
        Q("simpson_diversity", "index", "The chance that two fish of the catch are of different species."),
    ), records=_CATCH, keys=BY_SURVEY, sensitive_to=(Doubt.SEASON, Doubt.EXPANSION)),
    Topic("size_structure", "Proportional size distribution. Stratum `all` is PSD; `size=preferred` is PSD-P.", (
        Q("psd", "percent", "Fish of quality size (or of the stratum's size) per 100 of stock size.", title="PSD"),
    ), records=_CATCH, keys=BY_SURVEY,
       sensitive_to=(Doubt.SEASON, Doubt.TOTAL_LENGTH, Doubt.FISH_PICKED, Doubt.EXPANSION)),
    Topic("mean_lengths", "How long the fish of each survey were.", (
        Q("mean_length", "mm", "Mean length of the fish that a survey caught and measured, of every size.",
          reported_by="survey"),
    ), records=_CATCH, keys=BY_SURVEY, sensitive_to=(Doubt.SEASON, Doubt.FISH_PICKED, Doubt.EXPANSION)),
    Topic("condition", "How plump the fish are.", (
        Q("condition_factor", "K", "Fulton's K: 100,000 × grams / millimetres³.",
          sensitive_to=(Doubt.LENGTH_MEASURE, Doubt.FISH_PICKED)),
        Q("condition_difference", "K", "K of recaptured fish less that of other fish of their sizes."),
        Q("relative_weight", "percent", "Weight per 100 of the standard weight for the length.",
          sensitive_to=(Doubt.TOTAL_LENGTH, Doubt.FISH_PICKED)),
    ), records=_CATCH, keys=("lake", "species", "year", "gear", "stratum", "age"), sensitive_to=(Doubt.SEASON,)),
    Topic("length_weight", "log10 grams = lw_log10_a + lw_b × log10 millimetres, and comparisons of groups.", (
        Q("lw_log10_a", "log10 g", "Intercept of the length–weight line.", sensitive_to=(Doubt.LENGTH_MEASURE,)),
        Q("lw_b", "exponent", "Slope of the length–weight line."),
        _plain("lw_correlation", "r", "Correlation between the errors of intercept and slope."),
        *_comparison("lw"),
    ), records=_CATCH, keys=BY_SURVEY),
    Topic("ages", "The share and the length of each age.", (
        Q("age_composition", "proportion", "Share of the catch at this age.",
          sensitive_to=(Doubt.FISH_PICKED, Doubt.EXPANSION)),
        Q("length_at_age", "mm", "Mean length, at capture (`observed`, `age_length_key`) or at the annulus."),
        Q("length_increment", "mm", "Mean growth in the year that ends at this annulus."),
        Q("individual_growth_rate", "per year", "Mean over fish of ln (next length / length at this age)."),
        _plain("population_growth_rate", "per year", "ln (next mean length / mean length at this age)."),
    ), records=_AGED),
    Topic("weights_at_age", "The weight of each age.", (
        Q("weight_at_age", "g", "Mean weight of each age at capture. Through an age–length key, an aged fish that was "
          "not weighed takes the mean weight of the catch at its length.", reported_by="age", title="Mean weight"),
    ), records=_AGED),
    Topic("growth", "Growth curves, and the growth of recaptured fish.", (
        Q("linf", "mm", "Length that the growth curve approaches."),
        Q("k", "per year", "Rate at which it is approached."),
        Q("t0", "years", "Age at which the curve would give no length."),
        _plain("length_cv", "proportion", "Scatter of length about the curve, relative to length."),
        _plain("linf_k_correlation", "r", "Correlation between the errors of L∞ and K."),
        _plain("linf_t0_correlation", "r", "Correlation between the errors of L∞ and t0."),
        _plain("k_t0_correlation", "r", "Correlation between the errors of K and t0."),
        Q("length_gain", "mm/day", "Mean daily growth of recaptured fish."),
        Q("weight_gain", "g/day", "Mean daily gain in weight of recaptured fish."),
        Q("increment_correlation", "r", "Correlation over years of an age's increment with a covariate."),
    ), records=_AGED),
    Topic("years_to_length", "How long the average fish takes to reach a size class or a length.", (
        Q("years_to_length", "years", "Age at which the growth curve reaches the stratum's length."),
    ), records=_AGED, keys=("lake", "species", "year", "stratum")),
    Topic("ageing", "Body–scale fits, and the agreement between readers.", (
        Q("body_scale_intercept", "mm", "Length at no radius."),
        Q("body_scale_slope", "mm per radius", "Length for a unit of radius."),
        Q("body_scale_quadratic", "mm per radius2", "Length for a unit of radius squared."),
        _plain("body_scale_r2", "R2", "Share of the variation in length that the fit explains."),
        _plain("body_scale_curvature_f", "F", "Test that the quadratic fits better than the line."),
        Q("reader_agreement", "proportion", "Share of fish given the same age."),
        Q("reader_error", "percent", "Average percent error (`ape`) or coefficient of variation (`acv`)."),
        _plain("reader_bias_chi_square", "chi-square", "Test that neither reading runs older."),
    ), records=("scale_readings",)),
    Topic("mortality", "Survival and the rates of death.", (
        Q("survival", "proportion", "Share that lives through a year."),
        Q("total_mortality", "per year", "Instantaneous total mortality, Z.", title="Z"),
        Q("fishing_mortality", "per year", "Instantaneous fishing mortality, F."),
        Q("natural_mortality", "per year", "Instantaneous natural mortality, M."),
        _plain("survival_chi_square", "chi-square", "Test between Robson–Chapman and Heincke."),
    ), records=(*_AGED, "catch_at_age")),
    Topic("tagging", "What tags tell: exploitation, tag loss, reporting and movement.", (
        Q("exploitation", "proportion", "Share harvested in the 365 days after release."),
        Q("angler_capture", "proportion", "Share caught in those days, kept or let go."),
        Q("tag_loss", "proportion", "Share of tags gone when the fish is seen again."),
        Q("reporting_rate", "proportion", "Share of ordinary tags that anglers report."),
        Q("movement", "proportion", "Share of recaptures made in another region."),
        Q("homing", "proportion", "Share of recaptured displaced fish found back where first caught."),
    ), records=(*_CATCH, "tag_returns"), sensitive_to=(Doubt.RECAPTURES,)),
    Topic("creel", "Angling effort, catch and harvest.", (
        Q("angler_effort", "angler-hours", "Angling in the season."),
        Q("catch_rate", "fish/angler-hour", "Fish caught in an angler-hour."),
        Q("harvest_rate", "fish/angler-hour", "Fish kept in an angler-hour."),
        Q("angler_catch", "fish", "Fish caught in the season."),
        Q("harvest", "fish", "Fish kept in the season."),
        Q("share_seeking", "proportion", "Share of anglers who seek the species."),
    ), records=("creel_counts", "creel_interviews"), keys=("lake", "species", "year", "stratum", "method")),
    Topic("reproduction", "Fecundity, maturity, sex ratio, eggs and their survival.", (
        Q("fecundity_log10_a", "log10 eggs", "Intercept of log10 eggs on log10 millimetres.",
          sensitive_to=(Doubt.LENGTH_MEASURE,)),
        Q("fecundity_b", "exponent", "Slope of log10 eggs on log10 millimetres."),
        _plain("fecundity_correlation", "r", "Correlation between the errors of intercept and slope."),
        *_comparison("fecundity"),
        Q("mature", "proportion", "Share mature; of females, where sex is recorded.",
          sensitive_to=(Doubt.FISH_PICKED, Doubt.EXPANSION)),
        Q("female", "proportion", "Share female.", sensitive_to=(Doubt.FISH_PICKED, Doubt.EXPANSION)),
        _plain("egg_potential", "eggs", "Eggs that the stock could lay."),
        _plain("z0", "per year", "Instantaneous mortality from egg to age 1."),
    ), records=(*_CATCH, "fecundity")),
    Topic("maturity", "The length and the age at which half of the fish are mature.", (
        Q("length_at_maturity", "mm", "Length at 50% maturity."),
        Q("age_at_maturity", "years", "Age at 50% maturity."),
    ), records=_AGED, keys=("lake", "species", "year", "stratum")),
    Topic("water", "Indices of each year's water level.", (
        _plain("spawning_level", "m", "Mean level in the spawning month, by default May."),
        _plain("water_level_rise", "m", "Rise since autumn, by default from 1 October to 15 May."),
        _plain("mean_level", "m", "Mean level over the calendar year."),
    ), records=("water_levels",), keys=("lake", "year")),
    Topic("recruitment", "The strength of year classes, and its regression on the water level.", (
        Q("year_class_strength", "ln ratio", "ln (size / usual size) of the year class born in `year`.",
          sensitive_to=(Doubt.STOCKING,)),
        *_regression("recruitment", "the index that `method` names"),
        *_regression("z0", "Z0"),
    ), records=(*_AGED, "water_levels", "catch_at_age", "annual_values", "stockings"),
       keys=("lake", "species", "year", "method")),
    Topic("production", "Biomass, production and yield over a year, by age and in all.", (
        _plain("mean_number", "fish", "Mean number over the year."),
        _plain("mean_biomass", "kg", "Mean biomass over the year."),
        _plain("gross_production", "kg", "Weight grown, by survivors and the dead alike."),
        _plain("net_production", "kg", "Change in biomass."),
        _plain("yield_weight", "kg", "Weight harvested."),
    ), records=(*_AGED, "catch_at_age", "annual_values"), keys=("lake", "species", "year", "age")),
    Topic("diet", "What the fish ate, by season and size.", (
        Q("empty_stomachs", "proportion", "Share of stomachs that were empty."),
        Q("prey_occurrence", "proportion", "Share of stomachs with food that held this prey."),
        Q("prey_share", "proportion", "Share of all prey items."),
    ), records=("stomachs",), keys=("lake", "species", "year", "stratum")),
)
# fmt: on
QUANTITIES = {quantity.name: quantity for topic in TOPICS for quantity in topic.quantities}
TOPIC_OF = {quantity.name: topic for topic in TOPICS for quantity in topic.quantities}


def records_behind(quantity: str, method: str) -> tuple[str, ...]:
    """The kinds of record that an estimate rests on."""
    return RECORDS_OF_METHOD.get(method, TOPIC_OF[quantity].records)


def reported_by(table: str) -> list[Quantity]:
    return [quantity for quantity in QUANTITIES.values() if quantity.reported_by == table]


def sensitivities(quantity: str) -> list[str]:
    """Its own and its topic's. Whatever is in millimetres depends on how the fish were measured."""
    definition = QUANTITIES[quantity]
    by_unit = (Doubt.LENGTH_MEASURE,) if definition.unit.startswith("mm") else ()
    return [doubt.value for doubt in (*definition.sensitive_to, *TOPIC_OF[quantity].sensitive_to, *by_unit)]
