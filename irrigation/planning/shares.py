"""Equal shares: worked out to the minute where a budget is what is short, and what keeps them from being equal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from irrigation.district import District, Request
from irrigation.hydraulics import needs_epanet
from irrigation.hydraulics.friction import Flags, Floats
from irrigation.language import Message, counted
from irrigation.planning.edits import with_amount
from irrigation.planning.growers import grower_accounts, grower_of
from irrigation.planning.study import Study, as_whole_district
from irrigation.rules import list_rows
from irrigation.rules.pressure import binds_shut_hydrants
from irrigation.scheduling.capacity import fits_alone, whole_forest
from irrigation.scheduling.result import Result

HALVINGS = 30
NEAR = 0.02  # two growers' shares that differ by no more than this are called equal


def share_out(study: Study, doing: Message, district: District) -> Result:
    """A solve. Under equal shares in clock time, the amounts are first worked out, and the solver only places them.

    The solver's own shares go by whole steps of the grid. They are used where the network cannot place these.
    """
    if district.settings.sharing_rule != "equal" or not district.in_clock_time or district.baseline:
        return study.solve(doing, district)
    if district.day or any(request.is_dated for request in district.requests):
        district = district.on(district.day or district.horizon.today())
    if (minutes := equal_minutes(district)) is None:
        return study.solve(doing, district)
    requests = [
        with_amount(district, request, each) for request, each in zip(district.requests, minutes.tolist(), strict=True)
    ]
    placed = study.solve(doing, district.with_requests(requests).with_settings(sharing_rule="priority"))
    exact = as_whole_district(replace(district, network=placed.district.network), placed)
    is_placed = (r.id in exact.turns or not runs for r, runs in zip(district.requests, can_run(district), strict=True))
    if exact.valid and (all(is_placed) or study.stopped()):
        return exact
    study.steps += 1
    return max(exact, study.solve(doing, district, exact), key=lambda result: (result.valid, evenness(result)))


def equal_minutes(district: District) -> Floats | None:
    """By request: whole minutes that spend the budgets, and leave each grower the same share as far as can be.

    A request goes short by level ÷ claim, at the least level that each budget allows. None if no budget is short, or if
    one does not reach to the shortest turns.
    """
    if not district.requests or not all(request.in_clock_time for request in district.requests):
        return None
    asked, least, pulses = (
        np.array([(a.total_minutes, a.fewest_minutes * a.pulses, a.pulses) for a in district.asks], float)
        .reshape(-1, 3)
        .T
    )
    claim, lps = np.array([district.claim_of(request) for request in district.requests]), district.request_lps
    lps = lps * can_run(district)
    grower = np.unique([grower_of(district, request) for request in district.requests], return_inverse=True)[1]

    def minutes_at(level: Floats) -> Floats:
        """What one of a grower's turns cannot give up, being at its least, their others do."""
        fair = asked * np.clip(1 - level / claim, 0, 1)
        due = np.bincount(grower, lps * fair)
        factor = _least(
            lambda factor: np.bincount(grower, lps * np.maximum(fair * factor[grower], least)) >= due, np.ones(len(due))
        )
        return np.maximum(np.floor(fair * factor[grower] / pulses + 1e-3) * pulses, least)

    level, period_minutes = np.zeros(len(asked)), district.horizon.period_minutes
    daily = [
        (row.dense(len(asked)) * (lps > 0) / period_minutes, row.most) for row in list_rows(district) if row.is_daily
    ]
    for weights, most in sorted(daily, key=lambda row: np.count_nonzero(row[0])):
        if weights @ least > most:
            return None
        if weights @ minutes_at(level) > most:

            def raised(to: Floats, weights: Floats = weights, level: Floats = level) -> Floats:
                return np.maximum(level, to * (weights > 0))

            level = raised(_least(lambda to: weights @ minutes_at(raised(to)) <= most, claim.max(keepdims=True)))  # noqa: B023
    return minutes_at(level) if level.any() else None


def can_run(district: District) -> Flags:
    """By request: whether water reaches it and, on a tree, whether it keeps every limit when it is open alone."""
    from irrigation.scheduling.parts import place_requests

    if needs_epanet(district):
        return district.network.tree.supplied[district.request_nodes]
    forest = whole_forest(district)
    return fits_alone(forest, *place_requests(district, forest), binds_shut_hydrants(district))


def _least(is_enough: Callable[[Floats], np.ndarray], high: Floats) -> Floats:
    low = np.zeros_like(high)
    for _ in range(HALVINGS):
        enough = is_enough(middle := (low + high) / 2)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high


def evenness(result: Result) -> float:
    """The solver's aim: the m³ that takes a grower to the share u is worth 1 − u."""
    return sum(account.received_m3 * (1 - account.share / 2) for account in grower_accounts([result]))


def share_notes(result: Result) -> list[Message]:
    """The growers' shares in one day, and what stops each that is not the common one."""
    district, accounts = result.district, grower_accounts([result])
    if not accounts:
        return []
    common = float(np.median([account.share for account in accounts]))
    figures = {"lowest": 100 * accounts[0].share, "highest": 100 * accounts[-1].share, "common": 100 * common}
    apart = [account for account in accounts if abs(account.share - common) > NEAR]
    if not apart:
        return [
            Message("Under equal shares every grower receives about {common:.0f} % of what they ask for.", **figures)
        ]
    own: dict[str, list[Request]] = defaultdict(list)
    for request in district.requests:
        own[grower_of(district, request)].append(request)
    usual_claim = float(np.median([district.claim_of(request) for request in district.requests]))
    stuck = {r.id for r, runs in zip(district.requests, can_run(district), strict=True) if not runs}
    causes = Counter(
        _what_stops(result, own[account.grower], account.share - common, usual_claim, stuck) for account in apart
    )
    spread = Message(
        "Under equal shares {near:,} of {all:,} growers receive about {common:.0f} %; "
        "all receive from {lowest:.0f} to {highest:.0f} %.",
        near=len(accounts) - len(apart),
        all=len(accounts),
        **figures,
    )
    growers = ((counted("One grower", "{n:,} growers", count), cause) for cause, count in causes.most_common())
    return [spread, *(Message("{growers}: {cause}", growers=who, cause=cause) for who, cause in growers)]


def _what_stops(result: Result, requests: list[Request], more: float, usual_claim: float, stuck: set[str]) -> Message:
    district = result.district
    asks = [district.ask(request) for request in requests]
    given = [district.minutes_of(r, result.turns[r.id]) if r.id in result.turns else 0 for r in requests]
    if any(request.id in stuck for request in requests):
        return Message("one of their outlets is cut off, or cannot run even alone.")
    if any(abs(district.claim_of(request) - usual_claim) > NEAR for request in requests):
        return Message("their importance, or what they missed before, gives them another share.")
    if not all(request.in_clock_time for request in requests):
        return Message(
            "turns are whole periods of {hours:g} h, too coarse for an equal share. Ask in minutes for finer ones.",
            hours=district.settings.period_hours,
        )
    if more > 0 and all(minutes <= ask.fewest_minutes * ask.pulses for minutes, ask in zip(given, asks, strict=True)):
        least = district.settings.least_turn_minutes
        return Message(
            "more, since no turn or pulse is cut below {least} minutes, nor below the least that it accepts.",
            least=least,
        )
    if abs(more) * sum(ask.total_minutes for ask in asks) <= sum(ask.step * ask.pulses for ask in asks):
        return Message("turns were shortened in steps of {step:g} minutes.", step=asks[0].step)
    if more > 0:
        return Message("more, since they have room for water that the others could not be given.")
    return Message("less, since no room was found for more in their hours, or under their sector's limits.")
