"""Fraser River pink salmon, from Tables 1 and 3 of Pess et al. (2012). Nothing here is simulated.

The paper prints no yearly harvest rates. Every year is given the one rate that the paper's averages
imply. The early counts below Hell's Gate are Table 1's return, minus that harvest and minus the
fish counted above.
"""

import numpy as np
import pandas as pd

# For each year: the return to the river, and the count above Hell's Gate.
TABLE_1 = {
    1947: (12_290_000, 1_525),
    1949: (9_430_000, 1_225),
    1951: (7_970_000, 19_000),
    1953: (9_090_000, 62_150),
    1955: (8_820_000, 129_000),
}
STOCKS = ["Lower Fraser", "Canyon", "Thompson", "Seton-Anderson", "Uppermost Fraser"]
# For each year: the escapement of each of STOCKS, in that order.
TABLE_3 = {
    1957: (1_073_904, 12_660, 269_332, 60_820, 263),
    1959: (733_933, 28_862, 87_224, 16_153, 62),
    1961: (547_850, 15_290, 69_411, 62_175, 83),
    1963: (516_831, 21_832, 285_243, 136_562, 723),
    1965: (543_757, 7_798, 233_100, 125_458, 3_180),
    1967: (785_797, 7_942, 450_487, 239_720, 3_015),
    1969: (848_532, 4_894, 248_900, 212_980, 0),
    1971: (928_046, 22_549, 258_203, 308_241, 5_346),
    1973: (766_053, 18_237, 283_504, 249_058, 0),
    1975: (315_059, 9_516, 480_350, 280_860, 36),
    1977: (775_016, 9_276, 978_325, 435_341, 3_444),
    1979: (1_523_458, 25_610, 891_191, 712_840, 1_846),
    1981: (2_255_753, 43_234, 1_166_348, 626_402, 5_532),
    1983: (3_310_999, 46_456, 512_398, 501_475, 1_721),
    1985: (5_254_163, 164_437, 193_448, 274_120, 530),
    1987: (1_066_032, 11_736, 253_109, 743_286, 496),
}
# Before 1976 the run averaged 6,840,375, and the escapement 1,565,375.
HARVEST_RATE = round(1 - 1_565_375 / 6_840_375, 4)


def build_input_tables(random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Return the paper's escapements as one table, keyed by its path in the inbox.

    `random` is not used. It is there because all of the demo's modules are called in the same way.
    """
    rows = [
        (stock, year, count)
        for year, counts in TABLE_3.items()
        for stock, count in zip(STOCKS, counts, strict=True)
    ]
    for year, (run, above) in TABLE_1.items():
        below = round(run * (1 - HARVEST_RATE)) - above
        rows += [("Below Hell's Gate", year, below), ("Above Hell's Gate", year, above)]
    counts = pd.DataFrame(rows, columns=["stock", "year", "escapement"])
    return {
        "escapement/pess_2012_fraser.csv": counts.assign(species="pink", harvest_rate=HARVEST_RATE)
    }
