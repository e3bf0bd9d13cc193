"""The settings table: a row for each setting."""

from irrigation.files.tables.role import TableSpec, plain_column
from irrigation.language import Message

TABLE = TableSpec(
    Message("Settings table"),
    "settings, ajustes",
    marks=(("setting",), ("value",)),
    fields=(
        plain_column("setting", "Ajuste", Message("Name of the setting"), synonyms="parameter, parámetro"),
        plain_column("value", "Valor", Message("Value of the setting"), "number"),
        plain_column("for", "Para", Message("Period or sector that it is for")),
        plain_column("meaning", "Significado", Message("Explanation, which is not read")),
    ),
    always_written=("setting", "value", "for"),
    order=40,
)
