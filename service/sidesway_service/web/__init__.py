"""The page's files. Each list is in the order of loading, and may name both scripts and style sheets."""

from pathlib import Path

FOLDER = Path(__file__).parent

# For the page and the report alike.
SHARED = [
    "style.css",
    "dom.js",
    "overview.js",
    "vendor/chart.umd.min.js",
    "charts.js",
    "results/results.css",
    "results/parts.js",
    "results/table.js",
    "results/verdict.js",
    "results/profiles.js",
    "results/frames.js",
    "results/statics.js",
    "results/formulations.js",
    "results/spectra.js",
    "results/collapse.js",
    "results/runs.js",
    "results/show.js",
    "drawing/shapes.js",
    "drawing/model.js",
    "drawing/sheet.js",
    "drawing/parts.js",
    "drawing/loads.js",
    "drawing/yielding.js",
    "drawing/frame.js",
]

# For the page alone.
PAGE = [
    "addresses.js",
    "api.js",
    "run.css",
    "player.js",
    "run.js",
    "page.css",
    "widgets.js",
    "editor/json-text.js",
    "editor/text-pane.js",
    "editor/frame-pane.js",
    "editor/uploads.js",
    "editor/records.js",
    "views/examples.js",
    "views/editor.js",
    "views/jobs.js",
    "views/job.js",
    "start.js",
]

# For the report alone.
REPORT = [
    "report/report.css",
    "report/parts.js",
    "report/inputs.js",
    "report/report.js",
]
