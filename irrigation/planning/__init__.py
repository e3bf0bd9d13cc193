"""Hard days: shortage, restrictions, a week's plan, replanning, energy and what-ifs.

The studies take the keywords of `StudyOptions`: `time_limit` (for each solve), `solver`, `on_progress`, `should_stop`.
"""

from irrigation.planning.amending import amend
from irrigation.planning.carrying import carry_over
from irrigation.planning.changes import (
    AddNode,
    ClosePipe,
    OpenPipe,
    SetDiameter,
    SetHeadPressure,
    SetPump,
    apply_changes,
)
from irrigation.planning.comparing import try_new_hydrants, what_if
from irrigation.planning.energy import trade_off
from irrigation.planning.explanations import Cause
from irrigation.planning.growers import grower_accounts
from irrigation.planning.hours import why_this_hour
from irrigation.planning.moves import check_move
from irrigation.planning.notices import who_to_tell
from irrigation.planning.pressure import lowest_pressure
from irrigation.planning.replanning import replan
from irrigation.planning.request_changes import CancelRequest, MoveTurn, PutRequest, SetRequest, SetWindow
from irrigation.planning.restrictions import asked_m3, propose_restrictions
from irrigation.planning.savings import saving
from irrigation.planning.unserved import explain_unserved
from irrigation.planning.usual import compare_with_usual, usual_day
from irrigation.planning.week import plan_week
from irrigation.planning.widening import pipes_worth_widening

__all__ = [
    "AddNode",
    "CancelRequest",
    "Cause",
    "ClosePipe",
    "MoveTurn",
    "OpenPipe",
    "PutRequest",
    "SetDiameter",
    "SetHeadPressure",
    "SetPump",
    "SetRequest",
    "SetWindow",
    "amend",
    "apply_changes",
    "asked_m3",
    "carry_over",
    "check_move",
    "compare_with_usual",
    "explain_unserved",
    "grower_accounts",
    "lowest_pressure",
    "pipes_worth_widening",
    "plan_week",
    "propose_restrictions",
    "replan",
    "saving",
    "trade_off",
    "try_new_hydrants",
    "usual_day",
    "what_if",
    "who_to_tell",
    "why_this_hour",
]
