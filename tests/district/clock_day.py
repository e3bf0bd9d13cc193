"""A small district for days in clock time."""

from datetime import date

from irrigation.district import District, Link, Network, Node, NodeKind, Plot, Settings

WEDNESDAY = date(2026, 6, 17)
SHORT_DAY, LONG_DAY = date(2026, 3, 29), date(2026, 10, 25)  # Madrid's clocks skip, and repeat, 02:00–03:00


def district(*requests, **settings):
    """S feeds A (10 l/s) and B, which gives at most 9 l/s to its plots: b1 (4 l/s), b2 (4.6) and b3 (3)."""
    nodes = (
        Node("S", NodeKind.SECTOR_HEAD, 50, 40),
        Node("A", NodeKind.HYDRANT, 48, flow_lps=10, owner="Grower 1"),
        Node("B", NodeKind.HYDRANT, 50, flow_lps=8, max_flow_lps=9),
    )
    plots = (Plot("b1", "B", "Grower 2", flow_lps=4), Plot("b2", "B", "Grower 3", 2.0), Plot("b3", "B", flow_lps=3))
    links = (Link("A", "S", "A", 100, 100), Link("B", "A", "B", 100, 100))
    return District(Network(nodes, links), requests, Settings(**settings), name="Day", plots=plots)


def placed(day, **starts):
    """Each named request as it asks, from a minute of the horizon."""
    return {name: day.horizon.turn(day.ask(day.request_of[name]).spans(minute)) for name, minute in starts.items()}
