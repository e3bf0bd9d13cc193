"""Today's server on the data folder of release 105ad20, over HTTP."""

import json
import re
import shutil
import subprocess
from datetime import date

import pytest
import requests
from icalendar import Calendar

from tests.released import surface
from tests.released.test_data import differences
from tests.released.test_manual import blocks
from tests.store.support import eventually, lacking


@pytest.fixture
def get(site):
    with requests.Session() as session:
        session.trust_env = False
        yield lambda path, token=None: session.get(
            site[1] + path, headers={"Authorization": token and f"Bearer {token}"}
        )


def test_every_route_and_page_is_still_there(site, recorded):
    assert set(recorded("server.json")["routes"]) - set(surface.routes(site[0])) == set()


def test_the_token_still_gets_the_same_answers(get, recorded):
    server = recorded("server.json")
    for path, before in server["answers"].items():
        now = get(path, server["token"]).json()
        if path.endswith("/schedules"):  # `site` moved one publication to today
            (days,) = [now] if isinstance(now, list) else now.values()
            days[:] = [entry for entry in days if entry["id"] != 1]
        assert list(differences(before, now, path)) == []
        assert get(path, server["token"][:-1]).status_code == 401


def test_the_growers_link_still_shows_their_turns(get, recorded):
    link, stored = recorded("server.json")["link"], recorded("stored.json.gz")
    owner, result = stored["links"][0]["owner"], stored["publications"][0][1]
    own = [node["id"] for node in result["district"]["network"]["nodes"] if node["owner"] == owner]
    page, events = get(link).text, Calendar.from_ical(get(f"{link}/turns.ics").content).walk("VEVENT")
    assert own and owner in page
    for hydrant in own:
        turn = result["turns"]["entries"][hydrant]
        opens, closes = ((6 + 4 * (turn["start"] - 1 + periods)) % 24 for periods in (0, turn["duration"]))
        assert hydrant in page and re.search(f"{opens:02}:30[^–]*–{closes:02}:30", page)
        assert any(hydrant in event["summary"] and abs(event.start.date() - date.today()).days <= 1 for event in events)


def test_the_manuals_day_through_the_api(site, recorded):
    """As printed, but for the server's port and, as the page says, the ids that the earlier calls gave."""
    if not (shutil.which("curl") and shutil.which("bash")):
        lacking("curl or bash")
    setup, calls = blocks("api")[0][1].replace("http://127.0.0.1:8050", site[1]).split("\n\n")
    setup = f"TOKEN={recorded('server.json')['token']}\nexport no_proxy=127.0.0.1\n{setup}\n"
    submit, solve, follow, fetch = re.split(r"\n(?=curl)", calls)

    def run(call):
        return json.loads(subprocess.run(["bash", "-c", setup + call], capture_output=True, check=True).stdout)

    started = run(solve.replace("scenarios/2", f"scenarios/{run(submit)['id']}"))
    follow = follow.replace("runs/2", f"runs/{started['id']}")
    eventually(lambda: not run(follow)["active"], seconds=600)
    assert (run(follow)["state"], run(follow)["summary"]["served"]) == ("done", 2)
    assert set(json.loads(blocks("api")[1][1])) <= set(run(fetch)["turns"][0])
