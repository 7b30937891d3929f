"""Makes each series of [flow_models] from the raw tables, before dbt runs."""

import pandas as pd

from flows.fitting.fitter import Fitter
from flows.fitting.plan import run_query
from flows.fitting.unit import Unit, new_unit
from models_py.flow_from_rain import Options
from warehouse.database import Connection
from warehouse.errors import SettingsError, quoted
from warehouse.loading.reconstructed import RECONSTRUCTED
from warehouse.names import name_key
from warehouse.settings.covariates import FlowModel
from warehouse.workspace import SETTINGS_FILE


def reconstruct(
    connection: Connection, name: str, model: FlowModel, fitter: Fitter
) -> tuple[Unit, bool]:
    """The fit, and whether it was reused. If it cannot be made, the series has the gauged days alone."""
    key = name_key(name)
    if connection.execute("from raw.environment where series_key = ? limit 1", [key]).fetchall():
        raise SettingsError(
            f"{SETTINGS_FILE}, flow_models: a file already holds a series {quoted(name)}. "
            "Choose another name."
        )
    inputs = {
        role: name_key(getattr(model, role) or "") for role in ("flow", "rain", "temperature")
    }
    rows = run_query(connection, "flow_from_rain", inputs).df()
    files = sorted({file for ids in rows.pop("file_ids") for file in ids})
    units = rows.pop("flow_unit").dropna()
    options = Options(
        seasons=model.seasons, rain_lags=model.rain_lags,
        temperature_lags=model.temperature_lags if model.temperature else 0,
    )  # fmt: skip
    unit = new_unit(name, "flow_from_rain", None, None, rows, pd.DataFrame(), options, files)
    was_reused = fitter.reuse(unit)
    if not was_reused:
        fitter.fit([unit])
    gauged = rows.loc[rows["flow"].notna(), ["date", "flow"]].rename(columns={"flow": "value"})
    gauged = gauged.assign(is_extrapolated=False)
    made = pd.DataFrame(unit.fit.tables.get("days"), columns=gauged.columns)
    for days, is_made in ((gauged, False), (made, True)):
        days = days.assign(
            series=name, series_key=key, unit=next(iter(units), None), is_reconstructed=is_made
        )
        RECONSTRUCTED.insert(connection, days.to_dict("list"))
    return unit, was_reused
