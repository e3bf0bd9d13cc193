"""What the compiled search reads, and what it changes.

Pipes and pressures go by the solver's periods. Power goes by cells: periods cut again wherever a valve may close, or
a price, the sun or a limit changes. A list for each item is kept as offsets and members.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from irrigation.district.tree import Indices
from irrigation.hydraulics.friction import Flags, Floats

Singles = NDArray[np.float32]  # twice as many go through the processor at once
FLOW, PRESSURE, POWER = range(3)  # the kinds of excess, in l/s, m and kW
KINDS = 3


class Tree(NamedTuple):
    """A need is the head that must be there, less the full head. It has a row for each node, then for each request."""

    path_offsets: Indices  # by request: the nodes from its own up to its source
    path: Indices
    child_offsets: Indices  # by node: the rows whose needs it must meet
    children: Indices
    least_need_m: Singles  # this and the next three: by node
    loss: Singles  # nodes × the coefficients of a polynomial in the flow, which is never below the loss
    reach_lps: Singles  # up to where that holds
    cap_lps: Singles
    flow_lps: Singles  # this and the next two: by request. Rounded up to a step at which sums are exact
    open_need_m: Singles
    head: Indices  # its place among the heads, or −1
    head_node: Indices  # by head; the stations come first, in their order


class Choices(NamedTuple):
    offsets: Indices  # by request: its options
    first_period: Indices  # this and the next: by request, the periods in which it may be open
    stop_period: Indices
    pulse_offsets: Indices  # by option
    first: Indices  # this and the next three: by pulse
    stop: Indices
    stop_cell: Indices
    spans: Floats
    cost: Floats  # by option: what it gives up of the aims, in €
    cap_offsets: Indices  # by request: the rows on each period that it counts in
    cap_index: Indices
    cap_weight: Floats
    cap_most: Floats  # caps × periods
    use: Floats  # daily limits × options
    most: Floats


class Power(NamedTuple):
    station_offsets: Indices  # by request: the stations that its water passes
    stations: Indices
    flow_lps: Floats  # by request
    kw: Singles  # stations × (least, most) × levels × evenly spaced flows, from a level up
    per_lps: Floats  # this and the next four: by station
    step_m: Floats
    top_level: Indices
    kw_per_lps: Floats
    solar_only: Flags
    most_lps: Floats  # stations × levels
    cell_offsets: Indices  # by period
    period: Indices  # this and the next five: by cell
    table: Indices  # 1 where a kWh earns money
    per_kw: Floats  # in €, from the grid
    solar_kw: Floats
    most_kw: Floats
    most_solar_kw: Floats
    most_changes: int  # −1 where a station follows the need
    setting_offsets: Indices  # by period of the horizon: the solver's periods
    first_setting: int  # the first of the horizon's that is not past


class Water(NamedTuple):
    edges: Floats  # of the slots, in minutes
    cell_offsets: Indices  # by slot
    first_slot: int  # the first that is not past
    draws: Flags  # reservoirs × requests
    start_m3: Floats  # this and the rest: by reservoir
    least_m3: Floats
    target_m3: Floats
    capacity_m3: Floats
    inflow_m3: Floats  # this and the next: in a slot
    fill_m3: Floats
    fill_kw: Floats


class Walk(NamedTuple):
    """One search's schedule, all that follows from it, and room to work in."""

    chosen: Indices
    best: Indices
    best_cost: Floats  # one number
    random: NDArray[np.uint64]
    flow_lps: Singles  # nodes × periods
    need_m: Singles  # rows × periods
    is_open: NDArray[np.uint8]  # requests × periods
    over_lps: Floats  # by period: the pipes' excess
    cap_used: Floats
    used: Floats
    station_lps: Floats  # this and the next: stations × cells
    station_kw: Floats
    total_kw: Floats  # this and the next: by cell
    solar_only_kw: Floats
    level: Indices  # heads × periods, where the changes are limited
    filling: NDArray[np.uint8]  # this and the next: reservoirs × slots
    drawn_m3: Floats
    weight: Floats  # kinds × periods: what a unit of excess costs, in €
    daily_weight: Floats  # the daily limits', then the reservoirs'
    trial_lps: Singles  # this and the next: steps of a path × periods, with one request switched over
    trial_need_m: Singles
    trial_over_lps: Singles
    change_lps: Singles
    need_pair_m: Floats  # (shut, open) × periods
    other_level: Indices
    period_mark: NDArray[np.uint8]
    cell_open: NDArray[np.uint8]
    trial_kw: Floats  # (total, solar only, short) × cells
    cell_cost: Floats  # (shut, open, closed early) × cells
    period_cost: Floats
    option_cost: Floats
    excess: Floats  # by kind
