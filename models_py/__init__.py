"""The statistical models. Each takes data frames and options, and returns tidy tables.

No model touches a file or a database. Each is a subpackage with `fit`, `Options` and `MODEL`: see
docs/python.md. These conventions hold throughout:

- An array that is "stock by year" has one row per stock and one column per year.
- A candidate is one of the models that a fit tries. The fit ranks them, and selects one.
- `report_...` functions add rows to a `Result`, usually through a `Rows` writer named `rows`.
- `step` is the number of years between the broods of one line, such as 2 for pink salmon.
- `spread` runs pieces of work, perhaps on other cores. A `...Job` record is one such piece.
"""

MODELS = (
    "stock_recruit",
    "state_space",
    "harvest_rules",
    "dfa",
    "life_stage",
    "cwt_survival",
    "juvenile_survival",
    "recolonization",
    "forecast",
    "in_season",
)
BORROWED_CODE = {"state_space": ("stock_recruit",), "harvest_rules": ("stock_recruit",)}
"""The other models whose code a model uses. A change to that code refits it too."""
