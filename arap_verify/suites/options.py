"""Names and defaults that the command line shows without loading a solver."""

STRUCTURES = ("series", "series-parallel", "bridge", "network")
FAMILIES = ("paper", "catalogue", "standby", "multi-state")
HARDNESS = ("either", "close", "rounding", "both")
STANDARD = "standard-1"
COUNT = 10

HEURISTICS = ("ga", "ipso")
RUNS = 20
RUN_SECONDS = 600.0
RESULT_FILES = {
    "runs": "runs.csv",
    "iohanalyzer": "iohanalyzer.csv",
    "latex": "table.tex",
    "json": "summary.json",
    "html": "report.html",
}

PROVED_GAP = 1e-4
"""A looser bracket is never taken for the optimum, whatever gap was asked for."""

SAME_DESIGN = 1e-11
"""How far apart, relatively, two workings of one design's U may be: far above rounding, and far below any gap."""
