"""A dispatcher's whole day on the page, in a real browser the size of a tablet.

With ROUTEYARD_SCREENSHOTS set to a folder, each step leaves a picture there.
"""

import os
import re
from contextlib import contextmanager
from pathlib import Path

import httpx
import openpyxl
import pytest

from routeyard import Plan, Problem, check
from tests.browser import wait_until_drawn, watched_page
from tests.web.samples import SIGNED, TOKEN, order_list
from tests.web.visits import press, sign_in

pytestmark = pytest.mark.cluster


@contextmanager
def tablet(browser, url, expected=()):
    with watched_page(browser, url, expected) as page:
        page.set_viewport_size({"width": 820, "height": 1180})
        page.goto(url)
        sign_in(page, TOKEN)
        yield page


@pytest.fixture
def api(url):
    with httpx.Client(base_url=url, headers=SIGNED, trust_env=False, timeout=120) as http:
        yield http


def step(page, name):
    """Nothing is wider than the screen, and every control has a name."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    unnamed = "c => c.filter(e => !e.labels.length && !e.ariaLabel).map(e => e.outerHTML)"
    assert page.eval_on_selector_all("input, select", unnamed) == []
    if folder := os.environ.get("ROUTEYARD_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)


def choose_file(page, label, content, name="monday.csv"):
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "", "buffer": content})


def fill(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Tab")


def tab_to(page, name):
    """By the keyboard alone."""
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent") == name:
            return
    raise AssertionError(f'The tab key does not reach "{name}".')


def finished(page, title):
    page.get_by_role("heading", name=title, exact=True).wait_for()
    page.locator(".state", has_text="Done").wait_for()
    page.get_by_text("Still searching.").wait_for(state="hidden")
    page.locator(".report section").first.wait_for()
    wait_until_drawn(page)
    return "/" + page.url.partition("#/")[2]


def test_from_a_lone_list_through_a_breakdown_to_the_drivers_sheets(browser, url, api, tmp_path):
    with tablet(browser, url, expected=["status of 422"]) as page:
        step(page, "01-start")
        choose_file(page, "Files", order_list())
        page.get_by_text("Where is the depot?").wait_for()
        step(page, "02-preview")
        fill(page, "Depot position", "52.09, 5.12")
        fill(page, "Number of vehicles", "4")
        fill(page, "Capacity of each", "900")
        fill(page, "Working hours", "07:30-17:00")
        page.locator("tr.faulty", has_text="Fracht-ME").wait_for()
        step(page, "03-unknown-header")
        page.get_by_label("Fracht-ME in monday.csv is read as").select_option("demand")
        page.get_by_text("Ready to plan: 40 orders, 4 vehicles, 1 depot.").wait_for()
        step(page, "04-corrected")
        press(page, "Start planning")
        first = finished(page, "monday")
        step(page, "05-plan")
        before = Plan.from_dict(api.get(f"{first}/results/plan.json").json())
        assert all(trip.load <= 900 for route in before.routes for trip in route.trips)
        van = max(before.routes, key=lambda route: route.end - route.start).vehicle

        page.reload()
        finished(page, "monday")
        tab_to(page, "Replan…")
        page.keyboard.press("Enter")
        fill(page, "Time now", "11:00")
        page.get_by_label("What happened").select_option("out_of_service")
        page.get_by_label("Vehicle", exact=True).first.select_option(van)
        assert float(page.get_by_label("Move an order only to save").input_value()) > 0
        step(page, "06-replan-form")
        tab_to(page, "Start replanning")
        page.keyboard.press("Enter")
        second = finished(page, "monday, replanned at 11:00")
        section = page.locator("section", has_text="Differences from the plan before").first
        assert f"{van} is out of service from 11:00." in section.inner_text()
        step(page, "07-differences")
        after = Plan.from_dict(api.get(f"{second}/results/plan.json").json())
        assert check(Problem.from_dict(api.get(f"{second}/problem").json()), after).valid
        stranded = {
            stop.order
            for route in before.routes
            for trip in route.trips
            for stop in trip.stops
            if route.vehicle == van and stop.start > 660
        }
        changed = api.get(f"{second}/differences").json()["changes"]
        assert stranded
        assert stranded <= {one["order"] for one in changed if one["kind"] != "time"}
        assert all(order in section.locator("table").first.inner_text() for order in stranded)
        for summary in section.locator("summary").all():
            summary.click()
        assert "locked until 11:00" in section.inner_text()
        step(page, "08-differences-open")

        with page.expect_download() as download:
            press(page, "Driver sheets")
        download.value.save_as(tmp_path / "sheets.xlsx")
        cells = {
            c.value for row in openpyxl.load_workbook(tmp_path / "sheets.xlsx").active for c in row
        }
        assert {stop.order for stop in after.stops()} <= cells

        # The next export has one more order, and the corrections are remembered for it.
        press(page, "Replan…")
        fill(page, "Time now", "10")
        choose_file(page, "Or the orders as they are now", order_list(41), "noon.csv")
        page.get_by_text("Ready to plan: 41 orders, 4 vehicles, 1 depot.").wait_for()
        assert page.get_by_text("known from an earlier file").is_visible()
        press(page, "Start replanning")
        page.get_by_text("should be 11:00 or later").wait_for()
        step(page, "09-new-file")
        fill(page, "Time now", "11:30")
        press(page, "Start replanning")
        third = finished(page, "monday, replanned at 11:30")
        last = Plan.from_dict(api.get(f"{third}/results/plan.json").json())
        assert "SO-141" in {change.order for change in last.replan.changes}
        assert [r.trips for r in last.routes if r.vehicle == van] == [
            r.trips for r in after.routes if r.vehicle == van
        ]
        page.get_by_role("link", name="an earlier plan").click()
        assert finished(page, "monday, replanned at 11:00") == second


def test_a_what_if_the_list_schedules_and_the_cluster(browser, url, api):
    settings = '{"depot": "52.09,5.12", "vehicles": 3, "capacity": 400, "shift": "07:30-17:00"}'
    files = {"files": ("shops.csv", order_list(20, "Weight (kg)"))}
    made = api.post("/campaigns", files=files, data={"settings": settings, "seconds": 0.3}).json()
    with tablet(browser, url) as page:
        page.goto(f"{url}/#/campaigns/{made['id']}")
        finished(page, "shops")
        press(page, "What if…")
        fill(page, "Number of vehicles", "1, 2, 3")
        fill(page, "Demand, % of today's", "100 150")
        page.get_by_label("Time for each plan").select_option("1")
        page.get_by_text("6 cases, each planned 3 times.").wait_for()
        step(page, "10-what-if-form")
        press(page, "Compare")
        page.get_by_text("Still searching. These are the results so far.").wait_for()
        page.locator(".report .js-plotly-plot").first.wait_for()
        step(page, "11-sweep-running")
        page.get_by_role("link", name="Cluster").click()
        page.get_by_role("link", name="shops, what if").wait_for()
        assert re.search(r"Nodes\s+1\s.*Cores\s+2\s", page.inner_text(".headline"), re.S)
        step(page, "12-cluster")
        page.get_by_role("link", name="shops, what if").click()
        finished(page, "shops, what if")
        step(page, "13-sweep")

        for number in range(11):
            files = {"files": (f"spare {number}.csv", order_list(2, "Weight (kg)"))}
            api.post("/campaigns", files=files, data={"settings": settings, "seconds": 0.05})
        page.get_by_role("link", name="Plans").click()
        page.get_by_text(re.compile(r"^1 to 10 of")).wait_for()
        step(page, "14-list")
        page.get_by_label("Search").fill("SPARE")
        page.get_by_text("1 to 10 of 11").wait_for()
        press(page, "Older")
        press(page, "Delete spare 0")
        step(page, "15-delete")
        press(page.get_by_role("dialog"), "Delete")
        page.get_by_role("link", name="spare 1", exact=True).wait_for()
        assert api.get("/campaigns", params={"search": "spare"}).headers["x-total-count"] == "10"

        page.get_by_role("link", name="Schedules").click()
        page.get_by_text("There is no schedule yet.").wait_for()
        fill(page, "Name", "evening")
        page.get_by_label("Fri").uncheck()
        choose_file(page, "Files", order_list(5, "Weight (kg)"))
        press(page, "Use the middle of the orders")
        page.get_by_text("Ready to plan").wait_for()
        press(page, "Add the schedule")
        page.get_by_text("Mon, Tue, Wed, Thu at 18:00").wait_for()
        page.get_by_text("Runs so far").click()
        page.get_by_text("It has not run yet.").wait_for()
        step(page, "16-schedules")
        press(page, "Remove evening")
        press(page.get_by_role("dialog"), "Remove")
        page.get_by_text("There is no schedule yet.").wait_for()
        assert api.get("/schedules").json() == []
