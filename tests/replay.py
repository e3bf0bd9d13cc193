"""An independent replay: the toolkit opens the user's own file, and runs its whole day with a schedule as patterns.

It shares no code with the product. Time 0 is the file's own start.
"""

import math
import os
from tempfile import TemporaryDirectory

import epanet
import numpy as np

ELEVATION, DEMAND, HEAD, DIAMETER, FLOW, SETTING, ENERGY = 0, 9, 10, 0, 8, 12, 13
DURATION, HYDRAULIC_STEP, PATTERN_STEP, PATTERN_START = 0, 1, 3, 4
TANK, LEVEL, MIN_LEVEL, MAX_LEVEL = 2, 8, 20, 21
ACCURACY, DEFAULT_PATTERN, PUMP, JUNCTION = 1, 23, 2, 0
LPS = [28.316847, 0.0630902, 43.812636, 52.616782, 14.276410, 1, 1 / 60, 11.574074, 1 / 3.6, 1 / 86.4, 1000]
# Without a least gradient, the toolkit does not settle where next to nothing flows.
STEADYING = b"[OPTIONS]\nRQTOL 1e-4\nUnbalanced Continue 10\n"
NOT_BALANCED = (1, 2)
ROOM_M, ROOM_MS = 0.005, 0.001  # for EPANET's accuracy


class Replay:
    def __init__(self, data, hours=20, as_it_is=False):
        """`as_it_is` leaves the file's demands alone, so that `rest` is the day that it describes."""
        _, self.project = epanet.EN_createproject()
        with TemporaryDirectory() as folder:
            with open(path := os.path.join(folder, "net.inp"), "wb") as file:
                file.write(STEADYING + data)
            self.call("open", path, os.devnull, "")
        call, units = self.call, self.call("getflowunits")
        self.lps, self.metres, mm = LPS[units], 0.3048 if units < 5 else 1, 25.4 if units < 5 else 1
        nodes, links = range(1, call("getcount", 0) + 1), range(1, call("getcount", 2) + 1)
        self.ids, self.link_ids = [call("getnodeid", n) for n in nodes], [call("getlinkid", n) for n in links]
        self.is_junction = np.array([call("getnodetype", node) == JUNCTION for node in nodes])
        self.is_tank = np.array([call("getnodetype", node) == TANK for node in nodes])
        self.lowest_m = np.array(call("getnodevalues", MIN_LEVEL)) * self.metres
        self.first_level = np.array(call("getnodevalues", LEVEL))
        self.hydraulic_step_s = call("gettimeparam", HYDRAULIC_STEP)
        self.is_pump = np.array([call("getlinktype", link) == PUMP for link in links])
        self.ends = np.array([call("getlinknodes", link) for link in links]) - 1
        self.elevation_m = np.array(call("getnodevalues", ELEVATION)) * self.metres
        bore_m = np.array(call("getlinkvalues", DIAMETER)) * mm / 1000
        self.area_m2 = np.where(self.is_pump, np.inf, math.pi * bore_m**2 / 4)
        self.end_s, self.step_s = round(hours * 3600), call("gettimeparam", PATTERN_STEP)
        assert call("gettimeparam", PATTERN_START) == 0
        call("settimeparam", DURATION, self.end_s)
        call("setoption", ACCURACY, 1e-4)
        hydrants = [node for node in nodes if self._is_hydrant(node) and not as_it_is]
        self.patterns = {self.ids[node - 1]: self._own_pattern(node) for node in hydrants}
        self.tanks = [] if as_it_is else np.flatnonzero(self.is_tank).tolist()
        self.topped_up = set()
        self.rest = self.run({})

    def __enter__(self):
        return self

    def __exit__(self, *_):
        epanet.EN_deleteproject(self.project)

    def call(self, function, *arguments):
        self.code, *values = getattr(epanet, "EN_" + function)(self.project, *arguments)
        assert self.code < 100, (function, self.code)
        return values[0] if len(values) == 1 else values

    def _is_hydrant(self, node):
        return self.is_junction[node - 1] and self.call("getbasedemand", node, 1) > 0

    def _own_pattern(self, node):
        call = self.call
        assert call("getnumdemands", node) == 1
        if was := call("getdemandpattern", node, 1) or int(call("getoption", DEFAULT_PATTERN)):
            peak = max(call("getpatternvalue", was, at + 1) for at in range(call("getpatternlen", was)))
            call("setbasedemand", node, 1, call("getbasedemand", node, 1) * peak)
        call("addpattern", f"replay-{node}")
        call("setdemandpattern", node, 1, pattern := call("getpatternindex", f"replay-{node}"))
        return pattern

    def run(self, spans):
        """`spans` gives each open hydrant's (opens, closes) in minutes. The answer has a row for each step."""
        for name, pattern in self.patterns.items():
            assert all(minute * 60 % self.step_s == 0 for span in spans.get(name, ()) for minute in span)
            times = range(0, self.end_s + 1, self.step_s)
            factors = [float(sum(a * 60 <= time < b * 60 for a, b in spans.get(name, ()))) for time in times]
            self.call("setpattern", pattern, factors, len(factors))
        for tank in self.topped_up:
            self.call(
                "setnodevalue",
                tank + 1,
                LEVEL,
                min(self.first_level[tank], self.call("getnodevalue", tank + 1, MAX_LEVEL) - 1e-12),
            )
        self.call("openH")
        self.call("initH", 10)
        steps, time = [], 0
        while time < self.end_s:
            self._top_up()
            self.call("runH")
            step = {"time": time, "balanced": self.code not in NOT_BALANCED}
            step["pressure_m"] = np.array(self.call("getnodevalues", HEAD)) * self.metres - self.elevation_m
            step["flow_lps"] = np.array(self.call("getlinkvalues", FLOW)) * self.lps
            step["kw"] = sum(self.call("getlinkvalue", int(pump) + 1, ENERGY) for pump in np.flatnonzero(self.is_pump))
            # The toolkit lets a tank with under half a second's water left give for a whole step.
            nearly_empty = self.is_tank & (step["pressure_m"] < self.lowest_m + 1e-4)
            giving = np.array(self.call("getnodevalues", DEMAND)) * self.lps < -0.01
            self.call("settimeparam", HYDRAULIC_STEP, 1 if (nearly_empty & giving).any() else self.hydraulic_step_s)
            step["seconds"] = self.call("nextH")
            assert step["seconds"]
            time += step["seconds"]
            steps.append(step)
        self.call("closeH")
        return steps

    def _top_up(self):
        """The toolkit goes on filling a tank whose level has rounded to a hair under full. Lower its brim to that."""
        for tank in self.tanks:
            head, floor, brim = (self.call("getnodevalue", tank + 1, code) for code in (HEAD, ELEVATION, MAX_LEVEL))
            if abs(head - floor - brim) < 1e-9:
                self.topped_up.add(tank)
                self.call("setnodevalue", tank + 1, LEVEL, brim - 1e-11)
                self.call("setnodevalue", tank + 1, MAX_LEVEL, brim - 1e-11)

    def faults(self, spans, min_pressure_m=25, max_velocity_ms=2.5, shut_too=True, room_m=ROOM_M):
        """What is wrong, as (kind, where). A shut hydrant is excused while it lacks its pressure at rest too."""
        found, is_hydrant = set(), np.isin(self.ids, list(self.patterns))
        for step in self.run(spans):
            time, pressure_m, flow_lps = step["time"], step["pressure_m"], step["flow_lps"]
            during = (s for s in self.rest if s["time"] < time + step["seconds"] and time < s["time"] + s["seconds"])
            at_rest_m = np.min([each["pressure_m"] for each in during], axis=0)
            is_open = np.array([any(a * 60 <= time < b * 60 for a, b in spans.get(name, ())) for name in self.ids])
            needs = is_open | (is_hydrant & (at_rest_m >= min_pressure_m) & shut_too)
            is_wet = (at_rest_m >= 0) | np.isin(np.arange(len(self.ids)), self.ends[np.abs(flow_lps) > 0.01])
            for kind, ids, wrong in (
                ("pressure", self.ids, needs & (pressure_m < min_pressure_m - room_m)),
                ("vacuum", self.ids, self.is_junction & is_wet & (pressure_m < -ROOM_M)),
                ("velocity", self.link_ids, np.abs(flow_lps) / 1000 / self.area_m2 > max_velocity_ms + ROOM_MS),
                ("convergence", [""], [not step["balanced"]]),
            ):
                found |= {(kind, ids[at]) for at in np.flatnonzero(wrong)}
        return found

    def energy_kwh(self, spans):
        return sum(step["kw"] * step["seconds"] / 3600 for step in self.run(spans))


def spans_of(result):
    spans = {}
    for name, turn in result.turns.items():
        spans.setdefault(result.district.request_of[name].hydrant, []).extend(result.district.horizon.spans(turn))
    return spans
