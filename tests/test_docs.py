"""The manual is true of the code."""

import json
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path
from typing import get_args

import pytest
import yaml
from pydantic import BaseModel
from typer.testing import CliRunner

from broodline.cli import app
from docs.generate import DOCS, current_text
from docs.generate_dbt import current_files
from flows.tools import validate_settings
from tests.support import COMMAND, blocks, read, write
from warehouse.agencies import AGENCIES
from warehouse.errors import Refusal
from warehouse.settings.load import parse_settings
from warehouse.settings.schema import Settings
from warehouse.version import VERSION

PAGES = [*sorted(DOCS.parent.glob("*.md")), *sorted(DOCS.rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_current_its_links_lead_somewhere_and_its_settings_parse(page):
    text = page.read_text(encoding="utf-8")
    assert text == current_text(page), "run `make docs`"
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists()
        assert not anchor or anchor in anchors(path)
    for _, code in blocks(page, "toml"):
        settings = parse_settings(code.encode())
        validate_settings(settings.model_copy(update={"covariates": Anything()}))


def read_words(text):
    """The words and numbers of a table that `broodline sql` printed, without its rule."""
    words = [word for word in text.split() if word.strip("-")]
    return [float(word) if re.fullmatch(r"-?[\d.]+", word) else word for word in words]


@pytest.mark.parametrize("page", sorted(DOCS.glob("models/*.md")), ids=lambda page: page.name)
def test_a_models_example_shows_what_the_demo_gives(page, demo):
    (_, command), (_, shown) = blocks(page, "sh", "text")[:2]
    *arguments, query = shlex.split(command)
    assert arguments == ["broodline", "sql", "-w", "demo"]
    printed = CliRunner().invoke(app, ["sql", "-w", str(demo), query]).stdout
    # The figures are rounded, and a sampler's or a leap year's may fall on the other side.
    assert read_words(printed) == [
        word if isinstance(word, str) else pytest.approx(word, rel=0.08, abs=0.02)
        for word in read_words(shown)
    ]


def test_dbts_sources_and_exposures_are_current():
    for path, text in current_files().items():
        assert path.read_text(encoding="utf-8") == text, "run `make docs`"


class Anything(dict):
    def __contains__(self, _):
        return True


def keys(shape):
    for name, field in shape.model_fields.items():
        yield name
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, BaseModel):
                yield from keys(inner)


def test_every_setting_is_documented():
    text = "".join(
        (DOCS / name).read_text(encoding="utf-8")
        for name in ("settings.md", "sources.md", "extending.md")
    )
    assert [
        key for key in keys(Settings) if not re.search(rf"[`\[]{key}[`\].]|\b{key} =", text)
    ] == []


def test_the_python_examples_run(moved):
    folder = write(moved.parent, {"counts.csv": "date,count\n2020-07-01,5\n"})
    moved.rename(folder / "salmon")
    code = "".join(code for _, code in blocks(DOCS / "python.md", "python"))
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.stdout.startswith("unchanged"), done.stderr
    assert "s_msy" in done.stdout


def test_the_recipe_for_an_agency_reads_its_sample(tmp_path, monkeypatch):
    (_, code), (_, sample) = blocks(DOCS / "architecture.md", "python", "text")[:2]
    (sample,) = tomllib.loads(sample).values()
    with pytest.raises(Refusal, match="has no stock column"):
        read(tmp_path, sample["text"], sample["kind"])
    module = {}
    exec(code, module)
    monkeypatch.setattr("warehouse.loading.read.AGENCIES", [*AGENCIES, module["AGENCY"]])
    rows = read(tmp_path, sample["text"], sample["kind"]).rows[["stock", "date", "count"]]
    assert rows.to_csv(index=False, float_format="%g", lineterminator="\n") == sample["rows"]


def test_the_citation_has_this_version():
    citation = yaml.safe_load((DOCS.parent / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == VERSION


@pytest.mark.slow
def test_the_tutorial_and_the_page_on_extending_word_for_word(tmp_path):
    script = [f'PATH="{Path(COMMAND[0]).parent}:$PATH"']
    for language, code in blocks(DOCS / "tutorial.md", "sh", "csv", "toml"):
        into = {"csv": "> inbox/escapement/example_creek.csv", "toml": ">> broodline.toml"}.get(
            language
        )
        script.append(f"cat {into} <<'END'\n{code}END" if into else code)
    extending = DOCS / "extending.md"
    places = {
        "sql": "> dbt/models/decades.sql",
        "yaml": "> dbt/models/decades.yml",
        "toml": ">> broodline.toml",
    }
    for language, code in blocks(extending, *places):
        script.append(f"cat {places[language]} <<'END'\n{code}END")
    script += ["set -e", blocks(extending, "sh")[0][1]]
    script.append(f"python - <<'END'\n{blocks(extending, 'python')[0][1]}END")
    done = subprocess.run(
        ["sh", "-c", "\n".join(script)], cwd=tmp_path, capture_output=True, text=True
    )
    assert "has no stock or species column" in done.stderr
    assert "fits: 2 ok, 0 skipped, 0 failed" in done.stderr
    assert re.search(r"2015 +9300 +\d+.*\n +2016 +30400\n", done.stdout)
    assert re.search(r"s_msy +\d.*\n.*forecast_80 +\d", done.stdout)
    assert (tmp_path / "salmon/report.html").exists()
    assert done.returncode == 0, done.stderr
    assert "PASS=2 WARN=0 ERROR=0" in done.stdout
    # The six counts from 2004 to 2009 add up to 138,300, and nine of the 17 are over 20,000.
    assert re.search(r"Example Creek +sockeye +2000 +23050\b", done.stdout)
    assert done.stdout.endswith(" False 9\n")
    lineage = json.loads((tmp_path / "salmon/.broodline/dbt/target/manifest.json").read_text())
    assert "model.workspace.decades" in lineage["child_map"]["model.broodline.annual_runs"]
    assert lineage["parent_map"]["exposure.broodline.forecast_fits"]
    assert lineage["sources"]["source.broodline.raw.escapement"]["columns"]["harvest"][
        "description"
    ]
