"""Write a picture of each page of the demo to docs/images: `python -m docs.make_screenshots [en] [es]`."""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from irrigation.language import Message
from tests.browser.driving import Manager, chromium, demo_data, serving

IMAGES = Path(__file__).parent / "images"
LOCALES = {"en": ("en-GB", IMAGES), "es": ("es-ES", IMAGES / "es")}


def main(languages):
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        demo_data(folder) as (store, scenario),
        serving(folder) as server,
        chromium() as browser,
    ):
        store.publications.publish(scenario.id, scenario.revision)
        asking = sorted({request.hydrant for request in scenario.district.requests})
        tightest = scenario.result.pressure_m.loc[asking].min(axis=1).idxmin()
        period = scenario.result.pressure_m.loc[tightest].idxmin()
        request = next(one.id for one in scenario.district.requests if one.hydrant == tightest)
        pictures = {
            "today": ("/", {}, 720),
            "schedule": ("/schedule", {}, 860),
            "turn": ("/schedule", {"hydrant": request}, 860),
            "week": ("/week", {}, 720),
            "network": ("/network", {"node": tightest, "period": period}, 860),
            "hydraulics": ("/hydraulics", {}, 860),
            "solve": ("/solve", {}, 860),
            "scenarios": ("/scenarios", {}, 540),
            "compare": ("/compare", {}, 1000),
            "data": ("/data", {"tab": "requests"}, 860),
            "hard-days": ("/planning/why", {"hydrant": request}, 720),
        }
        faults = [take(pictures, scenario, Manager(browser, server.url, LOCALES[one][0]), one) for one in languages]
        return "\n".join(fault for found in faults for fault in found) or None


def take(pictures, scenario, manager, language):
    folder = LOCALES[language][1]
    folder.mkdir(exist_ok=True)
    for name, (path, query, height) in pictures.items():
        manager.page.set_viewport_size({"width": 1360, "height": height})
        page = manager.open(path, scenario=scenario.id, **query)
        if name == "network":
            manager.button(Message("Show all").render(language)).click()
        picture = Image.open(io.BytesIO(page.screenshot(animations="disabled"))).convert("RGB")
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=8, dither=Image.Dither.NONE).save(
            folder / f"{name}.png", optimize=True
        )
    return manager.faults


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or LOCALES))
