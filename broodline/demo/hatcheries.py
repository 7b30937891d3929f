"""Simulates coho tag data in the PSC format, with survival that follows real June sea temperatures."""

from pathlib import Path

import numpy as np
import pandas as pd

OCEAN_CONDITIONS_FILE = (
    Path(__file__).parent / "printed" / "environment" / "ryding_1999_ocean_conditions.csv"
)
OPTIMUM_C = 13.45
AGE_SHARES = {2: 0.08, 3: 0.90, 4: 0.02}
REGIONS = {
    "Simulated Coast": ["Heron", "Iris", "Juniper"],
    "Simulated Estuary": ["Kelp", "Lupine", "Marten"],
}
PLACES = [
    (47.9, -124.4),
    (47.3, -124.1),
    (46.7, -123.7),
    (46.2, -123.3),
    (45.8, -122.7),
    (45.6, -121.9),
]
"""Each hatchery's latitude and longitude."""
FISH_PER_RECORD = 40


def build_input_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Simulate tag releases and recoveries, and return the tables keyed by their inbox paths."""
    june_sst = (
        pd.read_csv(OCEAN_CONDITIONS_FILE).query("series == 'june_sst'").set_index("year")["value"]
    )
    year_effects = random.normal(0, 0.08, len(june_sst))
    releases, recoveries = [], []
    hatcheries = [(region, name) for region, names in REGIONS.items() for name in names]
    for number, (region, name) in enumerate(hatcheries, 1):
        log_hazard = (
            random.normal(1.2, 0.08)
            + 0.17 * (june_sst - OPTIMUM_C) ** 2
            + year_effects
            + random.normal(0, 0.06, len(june_sst))
        )
        for year, survival in np.exp(-np.exp(log_hazard)).items():
            code, released = f"0{number}{year}", int(random.integers(30_000, 80_000))
            releases.append(
                {
                    "record_code": "T",
                    "tag_code_or_release_id": code,
                    "species": 2,
                    "brood_year": year - 2,
                    "last_release_date": f"{year}0510",
                    "rearing_type": "H",
                    "hatchery_location_code": f"SIM{number}",
                    "hatchery_location_name": f"Simulated {name} Hatchery",
                    "release_location_rmis_region": region,
                    "cwt_1st_mark_count": released,
                    "cwt_2nd_mark_count": None,
                }
            )
            for age, share in AGE_SHARES.items():
                fish = random.binomial(released, survival * share)
                n_records = -(-fish // FISH_PER_RECORD)
                recoveries += [
                    {
                        "run_year": year - 2 + age,
                        "tag_code": code,
                        "fishery": random.choice([10, 40, 50]),
                        "estimated_number": round(fish / n_records, 2),
                    }
                    for _ in range(n_records)
                ]
    constant_columns = {
        "record_code": "R",
        "reporting_agency": "SIMULATED",
        "species": 2,
        "tag_status": 1,
        "sample_type": 1,
    }
    stocks = pd.DataFrame(PLACES, columns=["latitude", "longitude"]).assign(
        stock=[f"Simulated {name} Hatchery" for _, name in hatcheries], species="coho"
    )
    return {
        "stocks/simulated_hatcheries.csv": stocks[["stock", "species", "latitude", "longitude"]],
        "cwt_releases/simulated_releases.csv": pd.DataFrame(releases),
        "cwt_recoveries/simulated_recoveries.csv": pd.DataFrame(recoveries).assign(
            recovery_id=range(1, len(recoveries) + 1), **constant_columns
        ),
    }
