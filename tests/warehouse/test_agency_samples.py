"""Each agency's reader, on invented files.

agency_samples/ has a file for each agency, and in it a table for each sample: `kind` and any other
read options; `text`, the file; `rows`, the columns that should come of it, as CSV; and `codes`, those
of its warnings. A sample without `rows` should be refused, with that code.
"""

import tomllib
from pathlib import Path

import pytest

from tests.support import read
from warehouse import agencies
from warehouse.errors import Refusal

FILES = sorted(Path(__file__).with_name("agency_samples").glob("*.toml"))
SAMPLES = {
    f"{path.stem}.{name}": sample
    for path in FILES
    for name, sample in tomllib.loads(path.read_text(encoding="utf-8")).items()
}


def test_every_agency_has_a_sample():
    names = {module.__name__.rpartition(".")[2] for module in agencies.MODULES}
    assert names == {name.partition(".")[0] for name, sample in SAMPLES.items() if "rows" in sample}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gives_its_rows_and_warnings(name, tmp_path):
    options = dict(SAMPLES[name])
    text, expected, codes = options.pop("text"), options.pop("rows", None), options.pop("codes", [])
    try:
        reading = read(tmp_path, text.encode(), name="sample.txt", **options)
    except Refusal as refusal:
        assert (expected, codes) == (None, [refusal.notice.code]), refusal
        return
    columns = expected.partition("\n")[0].split(",")
    assert (
        reading.rows[columns].to_csv(index=False, float_format="%.12g", lineterminator="\n")
        == expected
    )
    assert [notice.code for notice in reading.notices if notice.severity == "warning"] == codes
