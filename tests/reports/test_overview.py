import shutil

from reports.page.summary import OVERVIEW_SQL
from warehouse.database import writing


def test_a_replay_or_an_early_period_does_not_stand_for_the_present(small, tmp_path):
    shutil.copyfile(small / "warehouse.duckdb", tmp_path / "warehouse.duckdb")
    with writing(tmp_path / "warehouse.duckdb") as connection:
        connection.execute("""
            delete from results.verdicts; delete from results.estimates;
            insert into results.verdicts (fit_id, analysis, stock, species, subject, verdict, year)
            values ('1', 'a_early', 'Plain', 'coho', 'status', 'green', 2005),
                ('2', 'b_all', 'Plain', 'coho', 'status', 'red', 2012);
            insert into results.estimates (fit_id, analysis, stock, species, selected, term, estimate)
            select a, b, 'Plain', 'coho', true, c, d from (values
                ('1', 'a_early', 's_msy', 100), ('2', 'b_all', 's_msy', 700),
                ('3', 'a_replay', 'forecast', 50), ('3', 'a_replay', 'forecast_year', 2008),
                ('4', 'next', 'forecast', 40), ('4', 'next', 'forecast_year', 2013)) as t(a, b, c, d)""")
        row = connection.execute(OVERVIEW_SQL).df().set_index("stock").loc["Plain"]
    assert row[["status", "s_msy", "forecast", "forecast_year"]].tolist() == ["red", 700, 40, 2013]
