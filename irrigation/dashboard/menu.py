"""The menu's entries, for the dashboard's frame and for the server's pages inside it."""

from irrigation.dashboard.translations import _


def menu_entries() -> tuple[tuple[str, str, str], ...]:
    """Each page's path, name and icon."""
    return (
        ("/", _("Today"), "sun"),
        ("/schedule", _("Schedule"), "calendar-time"),
        ("/week", _("Week"), "week"),
        ("/network", _("Network"), "topology-star-3"),
        ("/hydraulics", _("Hydraulics"), "gauge"),
        ("/energy", _("Energy"), "bolt"),
        ("/solve", _("Solve"), "player-play"),
        ("/planning", _("Hard days"), "cloud-storm"),
        ("/scenarios", _("Scenarios"), "stack-2"),
        ("/compare", _("Compare"), "arrows-diff"),
        ("/data", _("Data"), "database"),
    )
