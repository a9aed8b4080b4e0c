"""Headless Chromium, kept off the network, and pages that note whatever goes wrong."""

import shutil
from contextlib import contextmanager

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE_MS = 180_000


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS, timeout=PATIENCE_MS)


@contextmanager
def watched_page(browser, origin, expected=(), tiles="data:"):
    """Fails on leaving if any page logged an error, opened a dialog or asked beyond `origin`.

    `expected` lists parts of the errors that the test provokes.
    """
    faults = []
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(PATIENCE_MS)

    def note_request(request):
        if not request.url.startswith((origin, tiles, "data:", f"blob:{origin}")):
            faults.append(f"request to {request.url}")

    def note_message(message):
        if message.type == "error" and not any(part in message.text for part in expected):
            faults.append(message.text)

    def note_dialog(dialog):
        faults.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    context.on("request", note_request)
    context.on("console", note_message)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("dialog", note_dialog)
    try:
        yield context.new_page()
    finally:
        context.close()
    assert faults == []


def wait_until_drawn(page):
    page.wait_for_selector("body[aria-busy=false]")
