"""What an upload can be used for: a new district, a district's requests, pumps or prices, or its network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from irrigation import files
from irrigation.district import District, InputError, check_district
from irrigation.district.joining import with_network
from irrigation.files.previews import preview_requests
from irrigation.files.prices import is_omie
from irrigation.files.reading import read_pumping_files, totals
from irrigation.files.tables.clock_words import WINDOW_SETTINGS
from irrigation.files.tables.pumping import ROW_KINDS
from irrigation.files.uploads import gather
from irrigation.planning.usual import usual_day

Use = Literal["district", "usual", "requests", "standing", "network", "pumping", "pumping-once"]
FLOWS = ("hydrant_flow_lps", "sector_flow_lps")  # the mapping's


@dataclass(frozen=True)
class Uploaded:
    preview: files.Preview
    uses: tuple[Use, ...] = ()  # the likeliest first
    only_requests: bool = False  # it was read against the district on screen
    only_pumping: bool = False  # pumps or prices, for the district on screen
    lacks_district: bool = False  # requests, for hydrants that are not those of the district on screen


def read_upload(
    uploads: Sequence[files.Upload], mapping: dict[str, Any], typed: dict[str, Any], shown: District | None
) -> Uploaded:
    """`typed` holds settings and `FLOWS`, and `shown` is the district on screen."""
    flows = {name: typed[name] for name in FLOWS if name in typed}
    settings = {name: value for name, value in typed.items() if name not in FLOWS}
    own = files.preview(uploads, mapping | flows, **settings)
    roles = {table.role for table in own.tables} & files.ROLES.keys()
    is_model = any(upload.suffix == ".inp" for upload in uploads)
    if shown and not is_model and roles <= ROW_KINDS.keys() and (roles or _has_market_files(uploads)):
        return _as_pumping(own, uploads, mapping, shown)
    if "requests" not in roles or roles - {"requests", "sectors"} or is_model:
        if own.district and shown and "requests" not in roles and _is_its_network(own.district, shown):
            return _as_network(own, shown)
        if own.district and own.district.network.has_usual_day:
            return Uploaded(own, ("district", "usual"))
        return Uploaded(own, ("district",) if own.district else ())
    as_new: tuple[Use, ...] = ("district",) if own.district else ()
    columns = {column.field for table in own.tables if table.role == "requests" for column in table.columns}
    has_flows = not columns.isdisjoint(("area_ha", "flow_lps"))
    if shown is None or flows:
        return Uploaded(own, as_new, lacks_district=not has_flows)

    # Without its date, so that requests for every weekday are read, and each is checked against its window.
    undated = replace(shown, day=None, fixed_load=(), baseline=None, warnings=())
    windows = {name: settings[name] for name in WINDOW_SETTINGS if name in settings}
    asked = preview_requests(uploads, undated.with_settings(**windows), mapping)
    if asked.district:
        return Uploaded(asked, ("requests", "standing", *as_new), only_requests=True)
    if own.district or _are_strangers(asked, shown):
        return Uploaded(own if has_flows else asked, as_new, lacks_district=not has_flows)
    return Uploaded(asked, only_requests=True)


def with_usual_requests(district: District) -> District:
    """Its EPANET file's on/off patterns take the place of its requests, and of the notes on those."""
    notes = tuple(note for note in district.warnings if note.place and note.message != totals(district))
    return check_district(replace(usual_day(district).district, warnings=notes))


def _has_market_files(uploads: Sequence[files.Upload]) -> bool:
    try:
        return any(map(is_omie, gather(list(uploads))))
    except InputError:  # the preview tells what is wrong with it
        return False


def _as_pumping(
    own: files.Preview, uploads: Sequence[files.Upload], mapping: dict[str, Any], shown: District
) -> Uploaded:
    try:
        read = read_pumping_files(list(uploads), replace(shown, warnings=()), mapping=mapping)
    except InputError as error:
        return Uploaded(replace(own, district=None, problems=error.problems, warnings=()), only_pumping=True)
    preview = replace(own, district=read, problems=(), warnings=read.warnings)
    return Uploaded(preview, ("pumping", "pumping-once"), only_pumping=True)


def _are_strangers(asked: files.Preview, shown: District) -> bool:
    """Whether most of the first rows name hydrants or plots that the district does not have."""
    known = {name.casefold() for name in (*shown.network.node_index, *shown.plot_of)}
    rows = [
        [
            text.casefold()
            for text, column in zip(row, table.columns, strict=True)
            if column.field in ("hydrant", "plot")
        ]
        for table in asked.tables
        if table.role == "requests"
        for row in table.rows
    ]
    return 2 * sum(bool(names) and known.isdisjoint(names) for names in rows) > len(rows)


def _is_its_network(read: District, shown: District) -> bool:
    shared = any(node.id in read.network.node_index for node in shown.network.hydrants)
    return read.network.has_pipes and not shown.network.has_pipes and shared


def _as_network(own: files.Preview, shown: District) -> Uploaded:
    assert own.district
    notes = tuple(note for note in own.warnings if note.place)  # the others are about requests, which stay
    try:
        joined = check_district(with_network(replace(shown, warnings=notes), own.district.network))
    except InputError as error:
        return Uploaded(replace(own, district=None, problems=error.problems, warnings=notes))
    return Uploaded(replace(own, district=joined, warnings=joined.warnings), ("network",))
