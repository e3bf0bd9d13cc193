"""The [CONTROLS] and [RULES] sections."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from irrigation.district import Link, LinkKind, LinkStatus, Node
from irrigation.district.behaviour import DAY_S, Action, Control, ControlRule, Premise
from irrigation.files.epanet.links import setting_unit
from irrigation.files.epanet.omissions import warn_of
from irrigation.files.epanet.options import Options
from irrigation.files.epanet.source import Line, Source
from irrigation.files.epanet.times import seconds
from irrigation.language import Message


def _same(words: str) -> dict[str, Any]:
    return {word: word for word in words.split()}


STATUSES = _same("OPEN CLOSED ACTIVE")
CLAUSES = _same("RULE IF AND OR THEN ELSE PRIORITY DISABLED")
SUBJECTS: dict[str, Any] = {
    **dict.fromkeys(("NODE", "JUNC", "RESER", "TANK"), "NODE"),
    **dict.fromkeys(("LINK", "PIPE", "PUMP", "VALVE"), "LINK"),
    "SYSTEM": "SYSTEM",
}
VARIABLES = {
    "NODE": _same("DEMAND HEAD GRADE LEVEL PRESSURE FILLTIME DRAINTIME"),
    "LINK": _same("FLOW STATUS SETTING"),
    "SYSTEM": _same("DEMAND TIME CLOCKTIME"),
}
RELATIONS = _same("<> <= >= = < > IS NOT BELOW ABOVE")
FOLLOWS = {"IF": ("RULE",), "OR": ("IF",), "THEN": ("IF",), "ELSE": ("THEN",), "AND": ("IF", "THEN", "ELSE")}


class ControlReader:
    def __init__(self, source: Source, options: Options, nodes: Mapping[str, Node], links: Mapping[str, Link]) -> None:
        self._source, self._options, self._nodes, self._links = source, options, nodes, links

    def controls(self) -> tuple[Control, ...]:
        rows = self._source.rows("CONTROLS")
        disabled = [row for row in rows if row.word(len(row.fields) - 1) == "DISABLED"]
        warn_of(self._source, disabled, Message("A control or a rule that is disabled is left out"), 1)
        return tuple(filter(None, (self._control(row) for row in rows if row not in disabled)))

    def rules(self) -> tuple[ControlRule, ...]:
        return tuple(filter(None, map(self._rule, self._rule_rows())))

    def _control(self, row: Line) -> Control | None:
        source, action = self._source, self._action(row, 1, 2)
        if row.word(4).startswith("TIME"):
            return Control(action, "TIME", seconds(source, row, 5)) if action else None
        if row.word(4).startswith("CLOCK"):
            return Control(action, "CLOCKTIME", seconds(source, row, 5) % DAY_S) if action else None
        if not self._has_node(row, 5):
            return None
        node, when = self._nodes[row.fields[5]], source.choice(row, 6, Message("the relation"), _same("ABOVE BELOW"))
        unit = self._options.length_m if node.holds_head else self._options.pressure_m
        value = source.number(row, 7, Message("the value")) * unit
        return Control(action, when, value, node.id) if action and when else None

    def _rule_rows(self) -> Iterator[list[Line]]:
        rows: list[Line] = []
        for row in self._source.rows("RULES"):
            if rows and row.word(0) == "RULE":
                yield rows
                rows = []
            rows.append(row)
        if rows:
            yield rows

    def _rule(self, rows: list[Line]) -> ControlRule | None:
        source, rule, part = self._source, ControlRule((), ()), ""
        for row in rows:
            clause = source.choice(row, 0, Message("the rule's word"), CLAUSES)
            if clause == "DISABLED":
                warn_of(source, rows[:1], Message("A control or a rule that is disabled is left out"), 1)
                return None
            if clause in FOLLOWS and part not in FOLLOWS[clause]:
                source.fail(row, Message("{word} is out of place. A rule goes RULE, IF, THEN, ELSE.", word=clause))
                return None
            part = clause if clause in ("RULE", "IF", "THEN", "ELSE") else part
            if clause == "PRIORITY":
                rule = replace(rule, priority=source.number(row, 1, Message("the value")))
            elif clause and part == "IF" and (premise := self._premise(row, clause)):
                rule = replace(rule, premises=(*rule.premises, premise))
            elif clause and part == "THEN" and (action := self._action(row, 2, 5)):
                rule = replace(rule, then=(*rule.then, action))
            elif clause and part == "ELSE" and (action := self._action(row, 2, 5)):
                rule = replace(rule, otherwise=(*rule.otherwise, action))
        if part not in ("THEN", "ELSE"):
            source.warn(rows[0], Message("A rule with no THEN is left out."))
        return rule if rule.premises and rule.then else None

    def _premise(self, row: Line, joiner: Any) -> Premise | None:
        source, options = self._source, self._options
        subject = source.choice(row, 1, Message("the rule's word"), SUBJECTS)
        if not subject or (
            subject != "SYSTEM" and not (self._has_node if subject == "NODE" else self._has_link)(row, 2)
        ):
            return None
        name, at = ("", 2) if subject == "SYSTEM" else (row.fields[2], 3)
        variable = source.choice(row, at, Message("the rule's word"), VARIABLES[subject])
        relation = source.choice(row, at + 1, Message("the relation"), RELATIONS)
        if not variable or not relation:
            return None
        value: float | str
        if variable in ("TIME", "CLOCKTIME"):
            value = float(seconds(source, row, at + 2))
        elif variable == "STATUS":
            value = source.choice(row, at + 2, Message("the status"), STATUSES) or "OPEN"
        else:
            units = dict.fromkeys(("HEAD", "GRADE", "LEVEL"), options.length_m)
            units |= {"DEMAND": options.flow_lps, "FLOW": options.flow_lps, "PRESSURE": options.pressure_m}
            unit = setting_unit(self._links[name], options) if variable == "SETTING" else units.get(variable, 1.0)
            value = source.number(row, at + 2, Message("the value")) * unit
        return Premise(joiner, subject, name, variable, relation, value)

    def _action(self, row: Line, link_at: int, value_at: int) -> Action | None:
        source = self._source
        if not self._has_link(row, link_at):
            return None
        link = self._links[row.fields[link_at]]
        if link.status == LinkStatus.CHECK_VALVE:
            source.fail(
                row, Message('"{id}": {fault}', id=link.id, fault=Message("a check valve's status cannot be set."))
            )
            return None
        if status := STATUSES.get(row.word(value_at)):
            return Action(link.id, status)
        value = source.amount(row, value_at, Message("the setting"))
        if link.kind in (LinkKind.PIPE, LinkKind.GPV):
            return Action(link.id, "OPEN" if value else "CLOSED")
        return Action(link.id, value * setting_unit(link, self._options))

    def _has_node(self, row: Line, position: int) -> bool:
        return self._source.refers(row, position, "[JUNCTIONS], [RESERVOIRS], [TANKS]", self._nodes)

    def _has_link(self, row: Line, position: int) -> bool:
        return self._source.refers(row, position, "[PIPES], [PUMPS], [VALVES]", self._links)
