"""Use the Gantt chart as a manager does; and a small district to use it on."""

from datetime import UTC, datetime

from playwright.sync_api import expect

from irrigation.district import District, Network, Node, NodeKind, Request, Settings
from irrigation.scheduling import Result

OWNERS = {"A": "Finca La Peña", "B": "Huerta Álamo", "C": "Cañada Alta", "D": "El Olivar", "E": "Los Pinos"}
OPENS = {"A": 8, "B": 14, "C": 14, "D": 18}


def zone_where_it_is(hour):
    """So that a test knows what is past, whenever it runs. In the tz database, `Etc/GMT-2` is ahead of UTC."""
    ahead = (hour - datetime.now(UTC).hour + 11) % 24 - 11
    return f"Etc/GMT{-ahead:+d}"


def small_day():
    """It is 11 o'clock and some minutes. Two of the five can irrigate at once; four ask for two hours."""
    head = Node("North", NodeKind.SECTOR_HEAD, 0, max_flow_lps=20)
    hydrants = (
        Node(name, NodeKind.HYDRANT, 0, flow_lps=10, owner=owner, phone=f"000 000 00{number}")
        for number, (name, owner) in enumerate(OWNERS.items())
    )
    requests = tuple(Request(name, minutes=120, preferred_start=f"{hour:02}:00") for name, hour in OPENS.items())
    network = Network.without_pipes([head], dict.fromkeys(hydrants, "North"))
    district = District(network, requests, Settings(time_zone=zone_where_it_is(11)))
    turns = {name: district.horizon.turn([(60 * hour, 60 * hour + 120)]) for name, hour in OPENS.items()}
    return Result(district, turns)


def times(result):
    return {name: result.district.horizon.turn_label(turn) for name, turn in result.turns.items()}


class Gantt:
    def __init__(self, manager):
        self.manager, self.page = manager, manager.page
        self.view, self.status = self.page.locator(".gantt-view"), self.page.locator(".gantt-status")
        self.search, self.panel = self.page.get_by_role("searchbox"), self.page.locator("#turn-editor")
        self.dialog = self.page.get_by_role("dialog")

    def bar(self, request):
        return self.view.locator(f"[data-request='{request}']").first

    def names(self):
        return self.view.locator(".gantt-row:not(.group) .gantt-name strong")

    def px(self, minutes):
        ratio = "view => view.querySelector('svg').clientWidth / view.querySelector('svg').viewBox.baseVal.width"
        return minutes * self.view.evaluate(ratio)

    def grip(self, request):
        self.bar(request).hover()  # once it is in view, still and uncovered
        box = self.bar(request).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, request, minutes, drop=True):
        x, y = self.grip(request)
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + self.px(minutes), y, steps=3)
        if drop:
            self.page.mouse.up()

    def says(self, text):
        expect(self.status).to_contain_text(text)

    def find(self, words):
        """Open the first turn, or a new one, of the first outlet that is found."""
        self.page.evaluate("document.querySelector('#turn-editor')?.setAttribute('data-old', 1)")
        self.search.fill(words)
        self.search.press("Enter")
        expect(self.page.locator("#turn-editor:not([data-old])")).to_be_visible()

    def fill(self, **fields):
        for label, value in fields.items():
            self.panel.get_by_label(label, exact=True).fill(value)

    def answer(self, name):
        self.dialog.get_by_role("button", name=name, exact=True).click()
        expect(self.dialog).to_have_count(0)
