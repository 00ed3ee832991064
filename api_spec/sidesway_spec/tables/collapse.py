"""The tables of a collapse study."""

from sidesway_spec.tables.columns import COUNT, FORCE, LENGTH, NAME, RATIO, SECONDS, G, TableColumns, number

TABLES: TableColumns = {
    "fragility": {
        "median": G,
        "dispersion": RATIO,
        **dict.fromkeys(("count", "collapsed", "failed"), COUNT),
        **dict.fromkeys(("median_low", "median_high"), G),
        **dict.fromkeys(("dispersion_low", "dispersion_high"), RATIO),
        "annual_rate": number("1/year"),
        "probability_50_years": RATIO,
    },
    "ida_curves": {"peak_drift_ratio": RATIO, "p16": G, "median": G, "p84": G},
    "collapse_margin": {
        "check": NAME,
        **dict.fromkeys(("code_period", "first_period"), SECONDS),
        **dict.fromkeys(("weight", "peak_base_shear"), FORCE),
        **dict.fromkeys(("yield_displacement", "ultimate_displacement"), LENGTH),
        **dict.fromkeys(("c0", "ductility"), RATIO),
        **dict.fromkeys(("suite_intensity", "collapse_intensity", "mce_intensity"), G),
        "censored": COUNT,
        **dict.fromkeys(("cmr", "ssf", "acmr", "beta_records", "beta_total", "acceptable_acmr"), RATIO),
    },
    "margin_pushover": {"check": NAME, "displacement": LENGTH, "base_shear": FORCE},
}
