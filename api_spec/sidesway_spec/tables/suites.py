"""The tables that sum up a suite, and judge it."""

from sidesway_spec.tables.columns import COUNT, FLAG, MIXED, NAME, RATIO, TEXT, G, TableColumns

TABLES: TableColumns = {
    "statistics": {
        "table": NAME,
        "column": NAME,
        "subject": TEXT,
        "scale": RATIO,
        "intensity": G,
        "count": COUNT,
        "collapsed": COUNT,
        "failed": COUNT,
        **dict.fromkeys(("mean", "median", "p16", "p84", "max"), MIXED),
        "unit": TEXT,
    },
    "capacities": {"motion": NAME, "intensity": G, "censored": FLAG, "scale": RATIO, "status": TEXT, "message": TEXT},
    "checks": {
        "check": NAME,
        "subject": TEXT,
        "demand": MIXED,
        "limit": MIXED,
        "ratio": RATIO,
        "unit": TEXT,
        "verdict": NAME,
        "basis": TEXT,
    },
}
