"""What the tests in a browser share."""

import re

from tests.service.harness import until


def address_of(command):
    return until(lambda: re.search(r"http://127\.0\.0\.1:\d+", command.output), "the address")[0]


def sign_in(page, token):
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Sign in").click()


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()
