"""From files to a checked district, or to a schedule."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from irrigation.district import District, InputError, Place, Problem, Request, Settings, Turn, find_problems, refusal
from irrigation.district.checks import check_settings
from irrigation.district.joining import with_network
from irrigation.district.pumping import Pumping
from irrigation.district.pumping.timeline import PRICE_SOURCES, price_source
from irrigation.district.settings import MAX_PERIODS
from irrigation.files import limits
from irrigation.files.prices import is_omie, read_omie
from irrigation.files.tables.choosing import choose
from irrigation.files.tables.fields import REPORT_TITLES, ROLES, fields_of
from irrigation.files.tables.formats import nothing_in, read_sheets
from irrigation.files.tables.mapping import IGNORE, TableMapping, checked_mapping
from irrigation.files.tables.network import read_network
from irrigation.files.tables.plausibility import note_columns
from irrigation.files.tables.plots import read_plot_table, split_off_plots
from irrigation.files.tables.pumping import ROW_KINDS, read_pumping
from irrigation.files.tables.registers import describes_hydrants, has_plots, read_register
from irrigation.files.tables.requests import Outlets, priority_count, read_request_table
from irrigation.files.tables.schedule import read_turns
from irrigation.files.tables.settings import Stated, read_settings_table
from irrigation.files.tables.sheet import Findings, Sheet
from irrigation.files.tables.table import Table, lay_out
from irrigation.files.uploads import Source, Upload, gather, name_of
from irrigation.language import Message, counted

Choices = TableMapping | dict[str, Any] | None
PERIOD_LENGTHS_H = (4, 3, 2, 1.5, 1, 0.5, 0.25)


def read(path: Source, *, requests: Source | None = None, mapping: Choices = None, **settings: Any) -> District:
    """Read and check a folder, a zip, a workbook, a node table or an EPANET file; raise InputError if it is unusable.

    `requests` replaces the district's own, and `settings` override those that its files state.
    """
    return Reading(checked_mapping(mapping)).district(path, requests, settings)


def read_requests(path: Source, district: District, *, mapping: Choices = None) -> District:
    """The district with the requests of a file in place of its own. Its settings stay as they are."""
    return Reading(checked_mapping(mapping)).with_requests(path, district)


def read_pumping_files(path: Source, district: District, *, mapping: Choices = None) -> District:
    """The district with these tables of pumps or prices, or OMIE's files, in place of its own."""
    reading, uploads = Reading(checked_mapping(mapping)), gather(path)
    found = reading._load(upload for upload in uploads if not is_omie(upload))
    tables = {role: table for role in ROW_KINDS if (table := reading._pick(found, role))}
    if not (tables or any(map(is_omie, uploads))):
        raise reading._nothing_found("energy", name_of(path))
    for table in tables.values():
        if not table.rows:
            raise refusal(Message("the table is empty."), table.name)
    return reading.checked(replace(district, pumping=reading.pumping(tables, uploads, district)))


def read_schedule(path: Source, district: District, *, mapping: Choices = None) -> dict[str, Turn]:
    """The turns in a table. Whether they are valid is for `rules.judge` to say."""
    reading = Reading(checked_mapping(mapping))
    table = reading.only(path, "schedule")
    turns = read_turns(table, district, reading.mapping.decimal)
    reading.stop_if_refused()
    return turns


def totals(district: District) -> Message:
    """What the requests come to, so that a wrong unit shows."""
    hours = sum(ask.total_minutes for ask in district.asks) / 60
    sums = {"hours": round(hours, 1 if hours < 100 else 0), "volume": sum(map(district.volume_of, district.requests))}
    return counted(
        "One request, {hours:,.10g} h, {volume:,.0f} m³.",
        "{n:,} requests, {hours:,.10g} h, {volume:,.0f} m³.",
        len(district.requests),
        **sums,
    )


def _register_among(tables: dict[str, Table], has_network: bool) -> Table | None:
    """The table that lists the hydrants. Beside a network, it takes more than a column of areas to be one."""
    for role in ("register", "plots", "requests"):
        table = tables.get(role)
        if table and not has_network and (describes_hydrants(table) or (role == "register" and table.rows)):
            return table
        if table and has_network and role != "plots" and describes_hydrants(table):
            adds_plots = "plots" not in tables and has_plots(table)
            if adds_plots or "sectors" in tables or (role == "register" and table.named):
                return table
    return None


@dataclass
class Reading:
    """One pass over some files. It keeps the tables that it found, for a preview, even when it fails."""

    mapping: TableMapping
    tables: list[Table] = field(default_factory=list)
    used: list[Table] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    outlets: Outlets | None = None  # where the request table is also the register

    @property
    def problems(self) -> list[Problem]:
        return [*self.findings.problems, *(problem for table in self.used for problem in table.findings.problems)]

    @property
    def warnings(self) -> list[Problem]:
        return [*self.findings.warnings, *(warning for table in self.used for warning in table.findings.warnings)]

    def district(self, source: Source, requests: Source | None, overrides: dict[str, Any]) -> District:
        uploads, name = gather(source), name_of(source)
        models = [upload for upload in uploads if upload.suffix == ".inp"]
        found = self._load(upload for upload in uploads if upload.suffix != ".inp" and not is_omie(upload))
        roles = [role for role in ROLES if role != "schedule" and not (requests and role == "requests")]
        tables = {role: table for role in roles if (table := self._pick(found, role))}
        if requests:
            tables["requests"] = self.only(requests, "requests")
        for table in found:
            if table.named or any(table.sheet.title in titles for titles in REPORT_TITLES.values()):
                continue
            if table.rows and table.role is None:
                self.findings.warn(Message("not used: its columns are not those of any known table."), table.name)
            elif table.role == "schedule":
                self.findings.warn(Message("not used: it looks like a schedule, not like requests."), table.name)
        self.stop_if_refused(self.findings.problems)

        stated = read_settings_table(tables["settings"], self.mapping.decimal) if "settings" in tables else Stated()
        for table in self.used:
            table.area_unit_m2 = (stated.settings | overrides).get("area_unit_m2")
        base = self._read_base(tables, models, stated, name)
        settings = self._settle_day(base.settings, stated, overrides, tables.get("requests"))
        base = replace(base, pumping=self.pumping(tables, uploads, base))
        asked, day = base.requests, District(base.network, (), settings, plots=base.plots)
        if "requests" in tables or not (asked or stated.no_requests):
            asked = self.requests(tables.get("requests"), day, Stated() if requests else stated, given=bool(requests))
        name = base.name if stated.name is None else stated.name
        return self.checked(replace(base, requests=asked, settings=settings, name=name, baseline=stated.baseline))

    def with_requests(self, source: Source, district: District) -> District:
        table = self.only(source, "requests")
        for limits_table in (other for other in self.tables if other.role == "sectors"):
            self.findings.warn(Message("not used: only the requests are read from this file."), limits_table.name)
        return self.checked(replace(district, requests=self.requests(table, district, Stated(), given=True)))

    def only(self, source: Source, role: str) -> Table:
        """The table of one role in a file that is given for that purpose."""
        found = self._load(gather(source), role)
        if len(found) == 1 and found[0].role != role and not (found[0].role and found[0].named):
            sheet = found[0].sheet
            found[0] = self.tables[-1] = lay_out(sheet, replace(self.mapping, roles={sheet.name: role}))
        table = self._pick(found, role)
        self.stop_if_refused(self.findings.problems)
        if table is None:
            raise self._nothing_found(role, name_of(source))
        if table.header_row is None:
            raise refusal(Message("the table is empty."), table.name)
        return table

    def requests(self, table: Table | None, district: District, stated: Stated, given: bool) -> tuple[Request, ...]:
        """A table that is `given` for the purpose, and has no rows, means that nobody asks."""
        if table and table.header_row:
            day = replace(district, settings=Settings()) if any(check_settings(district.settings)) else district
            asked = read_request_table(table, day, self.mapping.decimal, stated.request_ids, self.outlets)
            if table.rows or table.findings.problems:
                return asked
        if stated.no_requests or (table and given):
            return ()
        self.findings.warn(Message("There are no requests, so each hydrant asks for one period."))
        divided = {plot.hydrant for plot in district.plots}
        whole = dict.fromkeys(hydrant.id for hydrant in district.network.hydrants if hydrant.id not in divided)
        return (*map(Request, whole), *(Request(plot.hydrant, plot=plot.id) for plot in district.plot_of.values()))

    def pumping(self, tables: dict[str, Table], uploads: list[Upload], district: District) -> Pumping:
        """A market file's day replaces the same day's prices, and leaves the other days'."""
        pumping = read_pumping(tables, district.network, self.mapping.decimal, district.pumping)
        for upload in filter(is_omie, uploads):
            prices = read_omie(upload, portugal=district.settings.time_zone == "Europe/Lisbon")
            days = {price.date for price in prices}
            pumping = replace(pumping, market=(*(old for old in pumping.market if old.date not in days), *prices))
        used = price_source(pumping, ())
        for role in PRICE_SOURCES[PRICE_SOURCES.index(used) + 1 :] if used in PRICE_SOURCES else ():
            if priced := [row for row in getattr(pumping, role) if row.price_per_kwh is not None and row.place]:
                note = Message("its prices are not used: {name} comes first.", name=ROLES[used].label)
                self.findings.warn(note, priced[0].place.file)
        return pumping

    def checked(self, district: District) -> District:
        for table in self.used:
            note_columns(table)
        district = replace(district, warnings=(*district.warnings, *self.warnings))
        found = find_problems(district)
        for earlier in district.baseline.earlier if district.baseline and not found else ():
            found += find_problems(District(earlier.network, ()))
        if problems := self.problems + found:
            order = {table.name: at for at, table in enumerate(self.used)}
            problems.sort(key=lambda p: (order.get(p.place.file, -1), p.place.row or 0) if p.place else (len(order), 0))
            raise InputError(problems)
        if noted := [table.name for table in self.used if table.role == "requests" and table.findings.warnings]:
            return replace(district, warnings=(*district.warnings, Problem(totals(district), Place(noted[0]))))
        return district

    def stop_if_refused(self, problems: list[Problem] | None = None) -> None:
        if self.problems if problems is None else problems:
            raise InputError(self.problems)

    def _load(self, uploads: Iterable[Upload], expected: str | None = None) -> list[Table]:
        found: list[Table] = []
        cells = 0
        for upload in uploads:
            try:
                sheets = read_sheets(upload, self.mapping, self.findings)
            except InputError as error:
                if self.mapping.roles.get(upload.name) != IGNORE:
                    self.findings.problems += error.problems
                continue
            cells += sum(len(row) for sheet in sheets for row in sheet.rows)
            if cells > limits.MAX_CELLS:
                raise limits.too_large(upload.name)
            found += [self._lay_out(sheet, expected) for sheet in sheets]
        self.tables += found
        return found

    def _lay_out(self, sheet: Sheet, expected: str | None) -> Table:
        """What an office calls its "register" or its "plots" may be its requests or its network."""
        table = lay_out(sheet, self.mapping, expected)
        if (
            table.role in ("register", "plots")
            and table.named
            and self.mapping.roles.keys().isdisjoint((sheet.name, sheet.title))
        ):
            by_columns = lay_out(replace(sheet, title=""), self.mapping, expected)
            return replace(by_columns, sheet=sheet) if by_columns.role in ("nodes", "requests") else table
        return table

    def _pick(self, found: list[Table], role: str) -> Table | None:
        rivals = [table for table in found if table.role == role and (table.rows or role not in ("pipes", "points"))]
        table = choose(rivals, self.mapping, self.findings)
        self.used += [table] if table else []
        return table

    def _read_base(self, tables: dict[str, Table], models: list[Upload], stated: Stated, name: str) -> District:
        """The network and the plots: from a network's files, from a register, or from both."""
        decimal, has_network = self.mapping.decimal, bool("nodes" in tables or models)
        table = _register_among(tables, has_network)
        if not (table or has_network) and self.mapping.hydrant_flow_lps:
            table = tables.get("requests")
        base = self._read_network(tables, models, stated, name) if has_network or not table else None
        if table:
            register = read_register(table, tables.get("sectors"), self.mapping)
            self.outlets = register.outlets if table.role == "requests" else None
            listed = District(register.network, (), name=name, plots=register.plots)
            if base:
                listed = replace(base, network=register.network, plots=register.plots or base.plots)
            elif all(node.max_flow_lps is None for node in register.network.nodes):
                self.findings.warn(Message("No flow limit is given. Add a table with each sector's maximum flow."))
            base = with_network(listed, base.network) if base else listed
        assert base
        for unused in (tables[role] for role in ("register", "sectors") if role in tables and not table):
            self.findings.warn(Message("not used: the network gives the hydrants and their limits."), unused.name)
            self.used = [used for used in self.used if used is not unused]
        if "plots" in tables and tables["plots"] is not table:
            own = read_plot_table(tables["plots"], base.network, decimal)
            listed_again = {plot.hydrant for plot in own}
            base = replace(base, plots=(*(plot for plot in base.plots if plot.hydrant not in listed_again), *own))
        return base

    def _read_network(self, tables: dict[str, Table], models: list[Upload], stated: Stated, name: str) -> District:
        if "nodes" in tables:
            for model in models:
                self.findings.warn(
                    Message("not used: {name} is read in its place.", name=tables["nodes"].name), model.name
                )
            network = read_network(tables, self.mapping.decimal, stated.formula, stated.pipes_as_drawn)
            if network is None:
                raise InputError(self.problems)
            network, plots = split_off_plots(network, tables["nodes"])
            network = replace(network, behaviour=stated.behaviour) if stated.behaviour else network
            return District(network, (), name=name, plots=plots)
        if not models and (asked := tables.get("requests")) and not any(t.rows and not t.role for t in self.tables):
            cause = Message(
                "it holds requests, but there is no network. Add a node table, or a column for each hydrant's flow."
            )
            raise InputError(
                [*self.problems, *refusal(cause if asked.rows else Message("the table is empty."), asked.name).problems]
            )
        if not models:
            raise self._nothing_found("nodes", name)
        if len(models) > 1:
            raise refusal(Message("it holds several EPANET files. Give one."), name)
        from irrigation.files.epanet import read_inp

        district = read_inp(models[0].data, models[0].name)
        limits.check_node_count(len(district.network.nodes), models[0].name)
        return district

    def _nothing_found(self, role: str, name: str) -> InputError:
        if not any(table.header_row for table in self.tables):
            return InputError([*self.problems, *nothing_in([table.sheet for table in self.tables], name).problems])
        cause = Message(
            "no table has these columns: {columns}. Give its file or sheet a usual name ({title}), or say which it is.",
            columns=[fields_of(role)[group[0]].label for group in ROLES[role].marks],
            title=ROLES[role].titles.split(", ")[:2],
        )
        return InputError([*self.problems, *refusal(cause, name).problems])

    def _settle_day(
        self, base: Settings, stated: Stated, overrides: dict[str, Any], requests: Table | None
    ) -> Settings:
        given = stated.settings | overrides
        periods = given.get("periods", (priority_count(requests) if requests else 0) or base.periods)
        day = {"periods": periods}
        if isinstance(periods, int) and 1 <= periods <= MAX_PERIODS:
            hours = given.get("period_hours", base.period_hours)
            if "period_hours" not in given and periods * hours > 24:
                hours = day["period_hours"] = float(
                    next(length for length in PERIOD_LENGTHS_H if periods * length <= 24)
                )
            if "period_hours" in day or ("periods" not in given and periods != base.periods):
                note = Message(
                    "The day is read as {periods} periods of {hours} h. If they last otherwise, set their length.",
                    periods=periods,
                    hours=int(hours) if hours in range(25) else hours,
                )
                self.findings.warn(note)
            day |= stated.spelled_out(periods)
        return replace(base, **(stated.settings | day | overrides))
