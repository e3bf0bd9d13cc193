import re
from pathlib import Path

from docs.settings_page import FORMATS_PAGE, PAGE, formats_page, page
from irrigation.files import Upload, field_choices, read
from irrigation.files.exports import FORMATS

DOCS = Path(__file__).parents[2] / "docs"


def test_the_settings_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python -m docs.settings_page"


def test_the_tables_of_columns_are_current():
    assert FORMATS_PAGE.read_text(encoding="utf-8") == formats_page(), "run: python -m docs.settings_page"


def test_every_column_and_every_export_is_documented():
    columns = [name for role in ("nodes", "pipes", "requests", "points") for name in field_choices(role, 1)]
    for name, words in (("file-formats.md", columns), ("exports.md", FORMATS)):
        text = (DOCS / name).read_text(encoding="utf-8")
        assert [word for word in words if f"`{word}`" not in text] == []


def test_the_example_tables_read_as_the_page_says():
    tables = re.findall(r"```csv\n(.*?)```", (DOCS / "file-formats.md").read_text(encoding="utf-8"), re.DOTALL)
    settings = read([Upload(f"{at}.csv", table.encode()) for at, table in enumerate(tables)]).settings
    assert (settings.first_hour, settings.tariff_per_kwh[:2], settings.sector_budgets_m3) == (
        6.5,
        (0.09, 0.15),
        {"S1": 1200},
    )
