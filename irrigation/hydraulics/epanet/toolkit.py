"""One open project of the EPANET 2.3 toolkit."""

from __future__ import annotations

import locale
import os
import weakref
from contextlib import closing
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np

from irrigation.district import refusal
from irrigation.district.district import GRAVITY
from irrigation.hydraulics.friction import Floats
from irrigation.language import Message

try:
    import epanet
except ImportError as error:  # on ARM, except under macOS, it is installed only when asked for
    raise refusal(
        Message(
            "This needs EPANET, which is not installed: it does not come ready built for this kind of computer. "
            "Branched networks from tables work without it. The manual's page Installing says how to add it."
        )
    ) from error

TRIALS = 200
UNSTABLE = 2  # the warnings up to this one say that a run did not converge
FIRST_ERROR = 100  # lower codes are warnings
ILL_CONDITIONED = 110
RESET_FLOWS = 10
HORSEPOWER_KW = 0.7457
CLOSED = 2  # a link's state; lower ones are those of a link that the hydraulics have closed for now
SETTLED_LPS = 0.01


class Code(IntEnum):
    """The toolkit's codes for properties and options."""

    TANK_LEVEL = 8
    NODE_DEMAND = 9
    NODE_HEAD = 10
    TANK_MIN_VOLUME = 18
    TANK_VOLUME = 24
    LINK_INITIAL_STATUS = 4
    LINK_FLOW = 8
    LINK_STATUS = 11
    LINK_SETTING = 12
    LINK_STATE = 16
    PUMP_EFFICIENCY = 17
    HYDRAULIC_STEP = 1
    TRIALS = 0
    ACCURACY = 1
    HEAD_ERROR = 5
    FLOW_CHANGE = 6
    DAMP_LIMIT = 17


class ToolkitError(RuntimeError):
    def __init__(self, code: int) -> None:
        super().__init__(code)
        self.code = code

    def __str__(self) -> str:
        return f"EPANET error {self.code}"


class Project:
    """Projects share nothing, so each thread may hold its own."""

    def __init__(self, inp: str) -> None:
        numbers = locale.setlocale(locale.LC_NUMERIC)
        code, self._handle = epanet.EN_createproject()
        locale.setlocale(locale.LC_NUMERIC, numbers)  # the toolkit switches the whole process to the user's locale
        if code:
            raise ToolkitError(code)
        self._finalizer = weakref.finalize(self, _release, self._handle)
        self.call("openfrombuffer", inp, "", os.devnull, "")
        self.call("openH")

    def close(self) -> None:
        self._finalizer()

    def call(self, function: str, *arguments: Any) -> Any:
        """Call `EN_<function>`, and return its value if it has one."""
        code, *values = self._call(function, *arguments)
        if code >= FIRST_ERROR:
            raise ToolkitError(code)
        return values[0] if values else None

    def solve(self) -> bool:
        """Balance the network from the same first guess every time. False if it does not converge."""
        code = self._run(TRIALS)
        if code <= UNSTABLE or code == ILL_CONDITIONED:
            return code == 0
        # A warning about pressures, pumps or valves hides an unstable run, and the binding's EN_getstatistic is
        # broken, so the trials cannot be counted. A run that converged is the same when allowed one trial more.
        flows = self.link_values(Code.LINK_FLOW)
        return self._run(TRIALS + 1) == code and np.array_equal(flows, self.link_values(Code.LINK_FLOW))

    def settle(self) -> bool:
        """Balance the network at the present moment of an extended run, from the flows that it has."""
        code = self._run(TRIALS, afresh=False)
        if code <= UNSTABLE or code == ILL_CONDITIONED:
            return code == 0
        flows = self.link_values(Code.LINK_FLOW)  # as above: a run that converged stays where it is
        settled = self._run(3, afresh=False) not in (1, UNSTABLE, ILL_CONDITIONED)
        return settled and bool(np.abs(flows - self.link_values(Code.LINK_FLOW)).max() <= SETTLED_LPS)

    def _run(self, trials: int, afresh: bool = True) -> int:
        self.call("setoption", Code.TRIALS, trials)
        if afresh:
            self.call("initH", RESET_FLOWS)
        code = self._call("runH")[0]
        if code >= FIRST_ERROR and code != ILL_CONDITIONED:
            raise ToolkitError(code)
        return code

    def _call(self, function: str, *arguments: Any) -> tuple[Any, ...]:
        if not self._finalizer.alive:
            raise ValueError("the EPANET project is closed")
        return getattr(epanet, "EN_" + function)(self._handle, *arguments)

    def node_values(self, code: int) -> Floats:
        return np.array(self.call("getnodevalues", code))

    def link_values(self, code: int) -> Floats:
        return np.array(self.call("getlinkvalues", code))


@cache
def power_gain() -> float:
    """How many times its stated kW a constant-power pump delivers: some 2.3 builds convert to horsepower twice."""
    probe = "[JUNCTIONS]\nJ 0 10\n[RESERVOIRS]\nR 0\n[PUMPS]\nP R J POWER 1\n[OPTIONS]\nUnits LPS\n[END]\n"
    with closing(Project(probe)) as project:
        project.solve()
        delivered_kw = GRAVITY * 0.010 * project.node_values(Code.NODE_HEAD)[0]
    return min((1.0, 1 / HORSEPOWER_KW), key=lambda gain: abs(gain - delivered_kw))


def _release(handle: int) -> None:
    epanet.EN_closeH(handle)
    epanet.EN_deleteproject(handle)
