"""The one raw table that a model fills, between loading and dbt."""

from warehouse.tables import SqlTable, date, flag, number, text

RECONSTRUCTED = SqlTable(
    "raw.reconstructed",
    "A day of a series made under [flow_models].",
    {
        "series": text("The series' name."),
        "series_key": text("The name without case or stray spaces."),
        "date": date("The day."),
        "value": number("The gauged flow, else the model's."),
        "unit": text("The gauge's unit."),
        "is_reconstructed": flag("The value is the model's."),
        "is_extrapolated": flag(
            "The value is the model's, bounded, on a day beyond anything gauged."
        ),
    },
)
