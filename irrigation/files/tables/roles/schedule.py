"""The schedule table: a row for each turn."""

from irrigation.district import Request
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec, plain_column
from irrigation.language import Message

STARTS = "; start, inicio, comienzo; period, periodo, turno; opens, apertura"
TABLE = TableSpec(
    Message("Schedule table"),
    "schedule, programación",
    marks=(("hydrant",), ("start_period",)),
    fields=(
        specs(Request)["hydrant"],
        plain_column("start_period", "Periodo de inicio", Message("Start of the turn"), "start", STARTS),
        specs(Request)["duration"],
        plain_column("action", "Acción", Message("Open or close")),
    ),
    order=90,
)
