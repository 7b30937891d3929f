"""Makes each series of [flow_models] from the raw tables, before dbt runs."""

import pandas as pd

from flows.fitting.fitter import Fitter
from flows.fitting.job import FitJob, new_job
from flows.fitting.plan import run_query
from models_py.flow_from_rain import Options
from warehouse.database import Connection
from warehouse.errors import SettingsError
from warehouse.loading.reconstructed import RECONSTRUCTED
from warehouse.names import name_key
from warehouse.settings.covariates import FlowModel
from warehouse.wording import quoted
from warehouse.workspace import SETTINGS_FILE


def reconstruct_series(
    connection: Connection, name: str, model: FlowModel, fitter: Fitter
) -> tuple[FitJob, bool]:
    """Add one series to `raw.reconstructed`, and return its fit job and whether that was cached.

    The series has the gauged flow, and the model's flow on other days. If the model cannot be fitted,
    it has only the gauged days. Raises a `SettingsError` if a file already holds a series of this name.
    """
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
        seasons=model.seasons,
        rain_lags=model.rain_lags,
        temperature_lags=model.temperature_lags if model.temperature else 0,
    )
    job = new_job(analysis=name, model="flow_from_rain", options=options, data=rows, file_ids=files)
    was_reused = fitter.reuse(job)
    if not was_reused:
        fitter.fit([job])
    gauged = rows.loc[rows["flow"].notna(), ["date", "flow"]].rename(columns={"flow": "value"})
    gauged = gauged.assign(is_extrapolated=False)
    made = pd.DataFrame(job.fit.tables.get("days"), columns=gauged.columns)
    for days, is_made in ((gauged, False), (made, True)):
        days = days.assign(
            series=name, series_key=key, unit=next(iter(units), None), is_reconstructed=is_made
        )
        RECONSTRUCTED.insert(connection, days.to_dict("list"))
    return job, was_reused
