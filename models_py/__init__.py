"""The statistics: data frames and options in, tidy tables out. It touches no file or database.

Each model is a subpackage with `fit`, `Options` and `MODEL`. See docs/python.md.
"""

MODELS = (
    "stock_recruit",
    "dfa",
    "life_stage",
    "cwt_survival",
    "juvenile_survival",
    "recolonization",
    "forecast",
    "in_season",
)
