"""From each form to an edit, which can be made to any of the district's days."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from irrigation.dashboard.energy.fields import Form
from irrigation.dashboard.energy.keeping import Edit
from irrigation.district import District, InputError, Node, Problem, Settings, refusal
from irrigation.district.pumping import CurvePoint, Drive, EnergyRow, Pump, Reservoir, Supply, TariffPeriod
from irrigation.files import Upload
from irrigation.files.prices import is_omie, read_omie
from irrigation.files.reading import read_pumping_files
from irrigation.files.tables.clocks import parse_clock
from irrigation.language import Message

FLOW_UNITS = {"l/s": 1.0, "m³/h": 3.6}  # how many make 1 l/s
PLATE = ("flow_lps", "head_m", "efficiency")


def prices_edit(form: Form, source: str, uploads: Sequence[Upload] = ()) -> Edit:
    """The prices of `source` take the place of any that would come before them."""
    periods = [{"period": name, **form.record(TariffPeriod, row, name)} for name, row in form.rows("tariff").items()]
    supply = form.record(Supply, form.rows("supply").get("", {}))
    typed = _price_rows(form) if form.rows("has-rows") and not uploads else None
    form.stop_if_refused()

    def edit(district: District) -> District:
        old = district.pumping
        before = {row.period: row for row in old.tariff}
        tariff = (replace(before.get(row["period"], TariffPeriod("")), **row) for row in periods)
        pumping = replace(
            old,
            tariff=tuple(row for row in tariff if (row.price_per_kwh, row.contracted_kw) != (None, None)),
            market=() if source == "tariff" else old.market,
            energy=_only_sun(old.energy) if source != "energy" else old.energy if typed is None else typed,
            supply=replace(old.supply, **supply),
        )
        edited = replace(district, pumping=pumping)
        edited = _with_files(edited, uploads) if uploads else edited
        if source == "market" and not edited.pumping.market:
            raise refusal(Message("Drop OMIE's file for this day first."))
        return edited

    return edit


def _with_files(district: District, uploads: Sequence[Upload]) -> District:
    """A refusal says which days the market's files are for, since the wrong one is easily picked."""
    days = sorted({price.date for upload in filter(is_omie, uploads) for price in read_omie(upload)})
    try:
        return read_pumping_files(list(uploads), district)
    except InputError as error:
        held = [Problem(Message("These market files are for {days}.", days=days))] if days else []
        raise InputError([*error.problems, *held]) from error


def _price_rows(form: Form) -> tuple[EnergyRow, ...]:
    rows = []
    for number, typed in enumerate(form.rows("energy").values(), 1):
        if typed["price_per_kwh"] or typed["solar_kw"]:
            whose = Message("Row {number}", number=number)
            record = form.record(EnergyRow, typed, whose)
            if typed["time"] and not parse_clock(typed["time"]):
                form.refuse(Message("write a time of day, such as 22:00."), whose)
            record["time"] = parse_clock(typed["time"]) or ""
            rows.append(EnergyRow(**record))
    return tuple(rows)


def _only_sun(rows: tuple[EnergyRow, ...]) -> tuple[EnergyRow, ...]:
    has_sun = any(row.solar_kw is not None for row in rows)
    return tuple(replace(row, price_per_kwh=None) for row in rows if has_sun)


def station_edit(form: Form, station: str) -> Edit:
    typed = form.rows("station")[""]
    records, curves = [], []
    for number, (key, row) in enumerate(form.rows("pumps").items(), 1):
        points = [point for point in form.rows(f"curve-{key}").values() if any(point.values())]
        if not (points or any(row[name] for name in PLATE)):
            continue
        whose, per_lps = row["id"] or Message("Row {number}", number=number), FLOW_UNITS[row["unit"]]
        records.append(form.record(Pump, row, whose, () if points else PLATE, per_lps))
        curves += [{"pump": row["id"], **form.record(CurvePoint, point, whose, (), per_lps)} for point in points]
    is_pumped = records or typed["lowest_pressure_m"]
    head = form.record(Node, typed, needed=("pump_lift_m",) if is_pumped else ())
    if typed["power"] == "sun" and not records:
        form.refuse(Message("A station that runs only on the sun needs its pumps listed."))
    rules = form.record(Settings, form.rows("rules")[""])
    form.stop_if_refused()
    pumps = [Pump(**record, station=station, solar_only=typed["power"] == "sun") for record in records]
    pumps = [pump if pump.drive == Drive.VARIABLE else replace(pump, min_speed=None) for pump in pumps]

    def edit(district: District) -> District:
        old, network = district.pumping, district.network
        gone = {pump.id for pump in old.pumps_at(station)}
        first = next((at for at, pump in enumerate(old.pumps) if pump.id in gone), len(old.pumps))
        others = [pump for pump in old.pumps if pump.station != station]
        pumping = replace(
            old,
            pumps=(*others[:first], *pumps, *others[first:]),
            curves=(*(point for point in old.curves if point.pump not in gone), *(CurvePoint(**at) for at in curves)),
        )
        nodes = tuple(replace(node, **head, place=None) if node.id == station else node for node in network.nodes)
        return replace(district, network=replace(network, nodes=nodes), pumping=pumping).with_settings(**rules)

    return edit


def supply_edit(form: Form) -> Edit:
    supply = form.record(Supply, form.rows("supply")[""])
    records: list[dict[str, Any]] = [
        form.record(Reservoir, row, row["node"] or "") for row in form.rows("reservoirs").values()
    ]
    form.stop_if_refused()
    reservoirs = tuple(Reservoir(**record) for record in records)

    def edit(district: District) -> District:
        old = district.pumping
        own = replace(old.supply, **supply, place=None)
        return replace(district, pumping=replace(old, supply=own, reservoirs=reservoirs))

    return edit
