"""Every kind of report, opened from a file with no network."""

from contextlib import contextmanager

import pytest

from routeyard.reports import campaign_report, plan_report
from routeyard.reports.findings import Overview
from routeyard_core.check import timed_plan
from routeyard_core.generate import generate
from routeyard_core.search.budget import Budget
from tests.browser import chromium, wait_until_drawn, watched_page
from tests.reports import busy_day, samples
from tests.reports.samples import LINK, SCRIPT


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def opened(browser, tmp_path):
    @contextmanager
    def opened(html):
        path = tmp_path / "report.html"
        path.write_text(html, "utf-8")
        with watched_page(browser, path.as_uri()) as page:
            page.goto(path.as_uri())
            wait_until_drawn(page)
            yield page

    return opened


def section(page, title):
    return page.locator("section", has=page.get_by_role("heading", name=title, exact=True))


def stops_on_map(page):
    return (
        section(page, "Routes").locator(".scatterlayer path.point").locator("visible=true").count()
    )


def choose(page, label, option):
    page.get_by_label(label).first.select_option(label=option)
    wait_until_drawn(page)


def test_a_plan_keeps_names_as_text_and_follows_its_filter(opened):
    with opened(plan_report(samples.week(), samples.week_plan())) as page:
        assert page.inner_text("h1") == SCRIPT
        rows = section(page, "Vehicles over time").locator(".ytick")
        assert rows.all_text_contents() == [LINK, "van"]
        assert page.locator("main a[href], main svg a").count() == 0

        section(page, "Vehicles over time").locator(".trace.bars").nth(1).locator(
            "path"
        ).first.hover(force=True)
        assert f"Serving {SCRIPT}" in page.locator(".hovertext").text_content()

        choose(page, "Day", "Day 2")
        assert rows.all_text_contents() == ["van"]
        assert (
            section(page, "Vehicles over time").locator(".xtick").first.text_content()
            == "06:00Day 2"
        )
        assert section(page, "Trips").locator("tbody tr:visible").count() == 1
        assert section(page, "Load of each trip").locator(".trace.bars .point").count() == 2

        page.get_by_label("Find an order").fill(SCRIPT)
        page.keyboard.press("Enter")
        wait_until_drawn(page)
        assert page.inner_text("output") == f"{SCRIPT} is on {LINK}."
        assert rows.all_text_contents() == [LINK]

        choose(page, "Day", "Day 2")
        assert "Nothing for this choice" in section(page, "Vehicles over time").text_content()


def test_2000_orders_are_all_drawn_and_can_be_narrowed_down(opened):
    from routeyard_core.search.driver import Search

    problem = generate("weekly", 2000, 1)
    search = Search(problem, Budget(iterations=100))
    while search.advance():
        pass
    plan = search.best_plan(explain=False)
    route = plan.routes[0]
    html = plan_report(problem, plan)
    assert len(html) < 8_000_000
    with opened(html) as page:
        assert stops_on_map(page) == 2000 + 1  # With the depot.
        drawn = section(page, "Routes").locator(".js-plotly-plot").evaluate("plot => plot.data")
        marks = [trace for trace in drawn if trace.get("role") == "stops"]
        assert len(marks) == len({route.vehicle for route in plan.routes})
        assert all(len(trace["hovertext"]) == len(trace["x"]) for trace in marks)
        page.get_by_label("Find an order").fill(route.trips[0].stops[0].order)
        page.keyboard.press("Enter")
        wait_until_drawn(page)
        stops = sum(len(trip.stops) for trip in route.trips)
        assert stops_on_map(page) == stops + len(plan.unserved) + 1


@pytest.mark.parametrize(
    ("findings", "choice"),
    [
        (samples.restarts, ("Colour by", "Day")),
        (samples.horizon, ("Measure", "m3")),
        (samples.sweep, ("Measure", "Profit")),
        (lambda: samples.sweep(grid=False), ("Measure", "Profit")),
        (samples.tuning, ("Show", "Race 2")),
    ],
    ids=["restarts", "horizon", "grid", "hypercube", "tuning"],
)
def test_each_campaign_draws_every_chart_that_is_shown(opened, findings, choice):
    overview = Overview(SCRIPT, settings={LINK: SCRIPT}, failures=[(LINK, SCRIPT)])
    with opened(campaign_report(overview, findings())) as page:
        choose(page, *choice)
        charts = page.locator(".chart:visible")
        assert charts.count() >= 3
        assert charts.filter(has=page.locator(".point, .js-line, .hm")).count() == charts.count()
        assert page.locator("main a[href], main svg a").count() == 0
        assert page.inner_text("h1") == SCRIPT


def test_a_busy_day_is_drawn_and_a_split_order_found(opened):
    van = busy_day.PROBLEM.vehicles[0]
    problem = busy_day.PROBLEM.replace(vehicles=[van, van.replace(id="bike", breaks=[])])
    routes = {"van": [{"order": "bulk", "delivered": 30}, "parcel", "swap", "parcel"]}
    plan = timed_plan(problem, {"routes": routes | {"bike": [{"order": "bulk", "delivered": 20}]}})
    with opened(plan_report(problem, plan)) as page:
        assert section(page, "Aboard over time").locator(".scatterlayer .trace").count() == 2
        page.get_by_label("Find an order").fill("BULK")
        page.keyboard.press("Enter")
        assert page.inner_text("output") == "bulk is on bike, van."
