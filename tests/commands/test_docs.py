import re
from pathlib import Path

import pytest

from docs.settings_page import FOLDERS, pages
from irrigation.files import Upload, field_choices, read
from irrigation.files.exports import FORMATS

DOCS = Path(__file__).parents[2] / "docs"


def example_tables(language):
    text = (FOLDERS[language] / "file-formats.md").read_text(encoding="utf-8")
    tables = re.findall(r"```csv\n(.*?)```", text, re.DOTALL)
    return [Upload(f"{at}.csv", table.encode()) for at, table in enumerate(tables)]


def test_the_settings_and_the_tables_of_columns_are_current():
    stale = [path for path, text in pages().items() if path.read_text(encoding="utf-8") != text]
    assert stale == [], "run: python -m docs.settings_page"


def test_every_column_and_every_export_is_documented():
    columns = [name for role in ("nodes", "pipes", "requests", "points") for name in field_choices(role, 1)]
    columns = [name for name in columns if not re.fullmatch("day_[2-6]", name)]  # written as `day_1` … `day_7`
    for name, words in (("file-formats.md", columns), ("exports.md", FORMATS), ("es/exports.md", FORMATS)):
        text = (DOCS / name).read_text(encoding="utf-8")
        assert [word for word in words if f"`{word}`" not in text] == []


@pytest.mark.parametrize("language", FOLDERS)
def test_the_example_tables_read_as_the_page_says(language):
    nodes, requests, plots, _, settings = example_tables(language)
    district = read([nodes, requests, plots, settings])
    asked = [(one.id, one.minutes, one.volume_m3, one.pulses, one.days) for one in district.requests]
    assert asked == [("H1", 150, None, 1, ()), ("H2", None, 120, 1, (1, 4)), ("P1", 90, None, 3, ())]
    assert (district.settings.first_hour, district.settings.tariff_per_kwh[:2]) == (6.5, (0.09, 0.15))
    assert district.settings.sector_budgets_m3 == {"S1": 1200}


@pytest.mark.parametrize("language", FOLDERS)
def test_the_example_register_reads_as_the_page_says(language):
    district = read([example_tables(language)[3]])
    asked = [(one.minutes, one.earliest, one.latest) for one in district.requests]
    assert asked == [(240, "22:00", "08:00"), (150, "08:00", "14:00"), (90, "", "")]
    assert [plot.id for plot in district.plots if plot.hydrant == "H2"] == ["6/55", "6/56"]
    assert not district.network.has_pipes
