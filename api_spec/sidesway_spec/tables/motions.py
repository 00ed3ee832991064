"""The tables that describe and scale motions."""

from sidesway_spec.tables.columns import COUNT, FLAG, LENGTH, NAME, RATIO, SECONDS, VELOCITY, G, TableColumns

TABLES: TableColumns = {
    "spectra": {
        "motion": NAME,
        "period": SECONDS,
        "damping": RATIO,
        "sa": G,
        "sv": VELOCITY,
        "sd": LENGTH,
        "sa_y": G,
        "sa_z": G,
        "rotd50": G,
        "rotd100": G,
    },
    "scale_factors": {"motion": NAME, "selected": FLAG, "factor": RATIO, "pga": G, "misfit": RATIO, "rank": COUNT},
    "spectrum_fit": {"period": SECONDS, "target": G, "mean": G, "ratio": RATIO, "least": G, "most": G},
}
