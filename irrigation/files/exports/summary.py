"""summary.json: a result's figures, for scripts."""

from __future__ import annotations

import json
from typing import Any

from irrigation.files.exports.report import Report
from irrigation.scheduling import Progress

FORMAT_VERSION = 1


def summary_json(report: Report) -> bytes:
    """Strict JSON in ASCII: a figure that does not exist is null, never NaN."""
    result, verdict = report.result, report.result.verdict
    has_pipes = result.district.network.has_pipes
    summary = {
        "format_version": FORMAT_VERSION,
        "status": str(result.status),
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "unserved": len(result.unserved),
        "min_pressure_m": verdict.min_pressure_m,
        "max_velocity_ms": verdict.max_velocity_ms if has_pipes else None,
        "pressures_checked": has_pipes,
        "closed_pipes": list(result.closed_pipes),
        "seconds": result.seconds,
        "method": result.method,
        "ended_by": result.ended_by,
        "requests": len(result.district.requests),
        "day": report.day.isoformat(),
        "outlets": len({request.outlet for request in result.district.requests}),
        "pulses": sum(len(row.pulses) for row in report.rows),
        "shortened": len(verdict.shortened),
        "served_weight": result.served_weight,
        "served_bound": result.served_bound,
        "volume_m3": verdict.volume_m3,
        "energy_kwh": verdict.energy_kwh,
        "cost": verdict.cost,
        "warnings": [note.render(report.language) for note in result.district.warnings]
        + [*map(report.say, dict.fromkeys((*verdict.warnings, *report.unchecked)))],
        "violations": [
            {
                "kind": str(broken.kind),
                "where": broken.where,
                "period": broken.period,
                "value": broken.value,
                "limit": broken.limit,
                "message": report.say(broken.message),
            }
            for broken in verdict.violations
        ],
        "unserved_requests": [
            dict(zip(("hydrant", "reason", "remedy"), (row.hydrant, *report.why(row)), strict=True))
            | {"request": row.id, "plot": row.plot or None}
            for row in report.rows
            if not row.pulses
        ],
    }
    if result.district.pumping or verdict.setpoints:
        bill = verdict.bill
        summary |= {
            "goal": result.district.settings.goal,
            "priority": verdict.priority,
            "cost_bound": result.cost_bound,
            "cost_per_m3": bill.cost_per_m3,
            "grid_kwh": bill.grid_kwh,
            "peak_kw": bill.peak_kw,
            "solar_is_estimate": bill.solar_is_estimate,
        }
    if result.method == "published":
        iterations = {point.iteration: _iteration(point) for point in result.history if point.residual is not None}
        summary["history"] = list(iterations.values())
    finite = json.loads(json.dumps(summary), parse_constant=lambda _: None)  # NaN and the infinities
    return (json.dumps(finite, indent=2, allow_nan=False) + "\n").encode()


def _iteration(point: Progress) -> dict[str, Any]:
    return {
        "iteration": point.iteration,
        "seconds": point.seconds,
        "objective": point.iterate_objective,
        "residual": point.residual,
        "worst_violation": point.worst_violation,
    }
