import json

import duckdb

from models_py.result import Result
from warehouse.results import Fit, FitStatus, create_results, store_fits


def fit_with_draws(stock):
    result = Result()
    result.add("draws", term="beta", chain=1, draw=[1, 2], value=[0.1, float("nan")])
    names = dict.fromkeys(("analysis", "model", "input_hash", "options"), "a")
    fit = Fit(fit_id=f"of {stock}", stock=stock, species=None, status=FitStatus.OK, **names)
    fit.set_tables(result.tables)
    fit.packed_draws = json.loads(json.dumps(fit.packed_draws))
    return fit


def test_packed_draws_are_stored_whole_under_their_fits_stock_or_their_own():
    fits = [fit_with_draws("Åa's"), fit_with_draws(None)]
    fits[1].set_tables({"draws": {"stock": ["B", None], "value": [1 / 3, 2.0]}})
    with duckdb.connect() as connection:
        create_results(connection)
        store_fits(connection, fits, {})
        rows = connection.sql("select fit_id, stock, draw, value from results.draws").fetchall()
    assert rows == [
        ("of Åa's", "Åa's", 1, 0.1),
        ("of Åa's", "Åa's", 2, None),
        ("of None", "B", None, 1 / 3),
        ("of None", None, None, 2.0),
    ]
