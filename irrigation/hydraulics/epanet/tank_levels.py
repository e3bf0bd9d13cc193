"""Levels at which the toolkit sees that a tank is full or empty.

Some 2.3 builds work the level out from the volume, and compare it with the limit exactly. Where it rounds a hair
short, a full tank swallows water all day. Moving the limit by under a hundredth of a millimetre cures that.
"""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from functools import lru_cache

from irrigation.district.behaviour import Tank
from irrigation.hydraulics.epanet.toolkit import Code, Project, ToolkitError

NUDGE_M, NUDGES = 1e-7, 40


def tank_row(elevation_m: float, level_m: float, tank: Tank, curve: str) -> list[str | float]:
    """All but its name. `curve` names its volumes."""
    levels = min(max(level_m, tank.min_level_m), tank.max_level_m), tank.min_level_m, tank.max_level_m
    more = (curve or "*", "Yes") if tank.overflows else (curve,) if curve else ()
    return [elevation_m, *levels, tank.diameter_m, tank.min_volume_m3, *more]


@lru_cache(maxsize=1024)
def with_sure_limits(elevation_m: float, tank: Tank) -> Tank:
    for nudge_m in (count * NUDGE_M for count in range(NUDGES)):
        lowest_m = tank.min_level_m + nudge_m * bool(tank.volumes)
        nudged = replace(tank, min_level_m=lowest_m, max_level_m=tank.max_level_m - nudge_m)
        try:
            closed = replace(nudged, overflows=False)
            if all(_stops(elevation_m, closed, way, short_m) for way in (1, -1) for short_m in (0, NUDGE_M)):
                return nudged
        except ToolkitError:
            break
    return tank


def _stops(elevation_m: float, tank: Tank, direction: int, short_m: float) -> bool:
    """Whether a tank that starts at one of its limits, or just short of it, has stopped there two steps later."""
    level_m = tank.max_level_m - short_m if direction > 0 else tank.min_level_m + short_m
    row = tank_row(elevation_m, level_m, tank, "V" * bool(tank.volumes))
    lines = [
        f"[JUNCTIONS]\nJ {elevation_m - 100}\n[RESERVOIRS]\nR {elevation_m + level_m + 10 * direction}",
        "[TANKS]\nT " + " ".join(item if isinstance(item, str) else f"{item:.12g}" for item in row),
        "[PIPES]\nIN R J 10 100 140\nOUT J T 10 100 140\n[CURVES]",
        *(f"V {level:.12g} {volume:.12g}" for level, volume in tank.volumes),
        "[TIMES]\nDuration 3\n[OPTIONS]\nUnits LPS\nUnbalanced Continue\n[END]\n",
    ]
    with closing(Project("\n".join(lines))) as project:
        project.solve()
        for _ in range(2):
            project.call("nextH")
            project.call("runH")
        return bool(abs(project.link_values(Code.LINK_FLOW)[1]) < 1)
