"""The pipe table: a row for each pipe, pump or valve."""

import re
from dataclasses import replace

from irrigation.district import Link
from irrigation.district.specs import specs
from irrigation.files.tables.role import Match, TableSpec, plain_column
from irrigation.language import Message

INNER_WORDS = re.compile(r"int|inner|inside|bore|util|diametroi$")  # in the key of a diameter's header

# fmt: off
# What the bore follows from, where it is not given.
MAKE_FIELDS = (
    replace(
        plain_column("nominal_diameter_mm", "Diámetro nominal (mm)", Message("Nominal diameter"), "number",
                     "DN, nominal diameter, diámetro nominal; outer diameter, outside diameter, external diameter, "
                     "diámetro exterior, diámetro comercial, OD"),
        unit="mm", help=Message("In place of the bore: the size that the pipe is sold by.")),
    replace(
        plain_column("material", "Material", Message("Material"),
                     synonyms="pipe material, material tubería; tipo tubería, pipe type"),
        help=Message("With a nominal diameter: PVC, PE100, ductile iron and so on.")),
    replace(
        plain_column("pressure_class", "PN", Message("Pressure class"),
                     synonyms="timbraje, presión nominal, nominal pressure, pressure rating, clase de presión, "
                     "PN bar, PN atm; atm"),
        help=Message("With a nominal diameter: the PN, in bar.")),
    replace(
        plain_column("sdr", "SDR", Message("Dimension ratio")),
        help=Message("In place of the pressure class: the outer diameter over the wall.")),
    replace(
        plain_column("wall_mm", "Espesor (mm)", Message("Wall thickness"), "number", "wall, wall thickness, thickness"),
        unit="mm", help=Message("In place of the pressure class: the wall's thickness.")),
)
# fmt: on
BORE_HEADERS = {
    f"{header} {unit or ''}": Match("diameter_mm", unit)
    for header in ("inside diameter", "diámetro útil")
    for unit in (None, "mm")
}
TABLE = TableSpec(
    Message("Pipe table"),
    "pipes, tuberías, tramos, links",
    marks=(("from",), ("to",), ("length_m", "diameter_mm", "nominal_diameter_mm")),
    fields=(*specs(Link).values(), *MAKE_FIELDS),
    always_written=("id", "from", "to", "length_m", "diameter_mm"),
    order=20,
    headers=BORE_HEADERS,
    row_keys=(("from", "to"),),
)
