"""The schedule table: a row for each turn, for each pulse, or for each order to a valve."""

from irrigation.district import Request
from irrigation.district.specs import specs
from irrigation.files.tables.role import TableSpec, plain_column
from irrigation.language import Message

STARTS = "; start, inicio, comienzo; period, periodo, turno"
TABLE = TableSpec(
    Message("Schedule table"),
    "schedule, programación",
    marks=(("hydrant", "plot", "request"), ("start_period", "opens")),
    fields=(
        specs(Request)["hydrant"],
        plain_column("start_period", "Periodo de inicio", Message("Start of the turn"), "start", STARTS),
        specs(Request)["duration"],
        plain_column("action", "Acción", Message("Open or close")),
        plain_column("request", "Solicitud", Message("Request id"), synonyms="request id, petición"),
        specs(Request)["plot"],
        plain_column("opens", "Apertura", Message("When it opens"), synonyms="hora de apertura, abre"),
        plain_column(
            "closes", "Cierre", Message("When it closes"), synonyms="hora de cierre, cierra; fin, hora fin, end"
        ),
        plain_column("time", "Hora local", Message("When the order is given"), synonyms="; hora"),
    ),
    order=90,
)
