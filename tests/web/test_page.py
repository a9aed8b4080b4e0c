"""A planner's visit, in a real browser, to a real `routeyard up`."""

import re

import httpx
import openpyxl

from routeyard_core.formats import write
from tests.browser import wait_until_drawn, watched_page
from tests.reports.samples import LINK, SCRIPT, week
from tests.service.harness import Command
from tests.web.samples import SIGNED, TOKEN
from tests.web.visits import address_of, press, sign_in

NAME = "<img src=x onerror=alert(1)>"


def test_a_planner_uploads_watches_cancels_and_takes_the_results(browser, url, tmp_path):
    workbook = tmp_path / f"{NAME}.xlsx"
    write(week(), workbook)
    with watched_page(browser, url) as page:
        page.goto(url)
        sign_in(page, TOKEN)
        page.get_by_label("Files").set_input_files(workbook)
        page.get_by_label("Time to plan").select_option(label="30 minutes")
        press(page, "Start planning")

        page.get_by_text("Best objective so far").wait_for()
        assert page.inner_text("#view h1") == NAME
        assert page.inner_text(".state") == "Running"
        page.get_by_text("Still searching.").wait_for()
        press(page, "Stop and keep the best so far")
        page.get_by_role("button", name="Resume").wait_for()
        page.get_by_text("This campaign did not finish").wait_for()
        wait_until_drawn(page)
        assert "keeps every rule" in page.inner_text(".report")
        assert page.locator(".chart .point").count() > 10

        with page.expect_download() as download:
            press(page, "Driver sheets")
        assert re.fullmatch(r"[\w .-]+ driver sheets\.xlsx", download.value.suggested_filename)
        download.value.save_as(tmp_path / "sheets.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "sheets.xlsx")
    texts = {c.value for sheet in sheets for row in sheet for c in row if c.data_type == "s"}
    assert {SCRIPT, LINK, "=1+1"} <= texts


def test_a_wrong_token_and_a_bad_file_are_explained(browser, url):
    with watched_page(browser, url, expected=["status of 401"]) as page:
        page.goto(url)
        sign_in(page, "wrong")
        page.get_by_text("That token is wrong.").wait_for()
        assert page.locator("nav").is_hidden()

        sign_in(page, TOKEN)
        broken = {"name": f"{NAME}.json", "mimeType": "text/plain", "buffer": b'{"orders": ['}
        page.get_by_label("Files").set_input_files(broken)
        fault = page.get_by_text("may be truncated")
        assert fault.inner_text().startswith(f"{NAME}.json, line 1")
        press(page, "Start planning")
        page.get_by_text("The files cannot be planned yet.").wait_for()


def test_the_openapi_page_works_offline(browser, url):
    with watched_page(browser, url) as page:
        page.goto(f"{url}/docs")
        page.get_by_role("button", name="Authorize", exact=True).wait_for()
        page.locator(".opblock-post .opblock-summary-path").first.click()
        page.get_by_text("Each file that it names").first.wait_for()
        assert "idempotency-key" in page.inner_text(".opblock.is-open").lower()


def test_the_role_serves_the_same_platform_and_stops_cleanly(url, settings, tmp_path):
    with Command(tmp_path, "serve", "--port", 0, env=settings) as role:
        answer = httpx.get(
            f"{address_of(role)}/platform", headers=SIGNED, trust_env=False, timeout=120
        )
        assert answer.json()["cores"] == 2
        role.process.terminate()
        assert role.wait() == 0
