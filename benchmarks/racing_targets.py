"""Synthetic tuning targets, each written in Python and in R. Every loss is 0 at its optimum.

An experiment costs `scale × (1 + loss + noise × a standard normal draw)`, where the scale is the
problem's number, so that problems differ far more than configurations do.
"""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import cos, log10, pi
from typing import Any

PROBLEMS = 10


@dataclass(frozen=True)
class Target:
    name: str
    parameters: str
    loss: Callable[[Mapping[str, Any]], float]
    loss_in_r: str
    noise: float

    def cost(self, values: Mapping[str, Any], problem: int, seed: int) -> float:
        """The noise is independent between configurations, as it is on R's side."""
        draw = random.Random(f"{seed} {sorted(values.items())}").gauss()
        return (problem + 1) * (1 + self.loss(values) + self.noise * draw)


def _annealer(p: Mapping[str, Any]) -> float:
    loss = (log10(p["heat"]) + 1) ** 2 / 4 + 3 * (p["share"] - 0.3) ** 2
    loss += ((p["length"] - 12) / 30) ** 2 + 0.1 * abs(int(p["depth"]) - 4)
    loss += {"greedy": 0.15, "savings": 0, "sweep": 0.3, "random": 0.5}[p["start"]]
    if p["polish"] == "off":
        return float(loss + 0.3)
    return float(loss + 2 * (p["rate"] - 0.7) ** 2 + (log10(p["width"]) - 1) ** 2 / 2)


def _branches(p: Mapping[str, Any]) -> float:
    shared = 2 * (p["x"] - 0.8) ** 2 + 2 * (p["y"] - p["x"] / 2) ** 2
    if p["method"] == "flat":
        return float(shared + 0.25 + 0.1 * p["a"])
    if p["method"] == "wide":
        return float(shared + 0.12 + (p["b"] - 0.2) ** 2)
    narrow = 3 * (p["c"] - 0.6) ** 2 + ((p["k"] - 15) / 20) ** 2
    return float(shared + narrow + (0 if p["rule"] == "two" else 0.15))


def _rugged(p: Mapping[str, Any]) -> float:
    offsets = [p[f"x{number}"] - number / 8 for number in range(1, 7)]
    loss = sum(offset**2 + 0.04 * (1 - cos(8 * pi * offset)) for offset in offsets)
    loss += abs(p["n"] - 70) / 200 + (0 if p["kind"] == "c" else 0.15)
    return float(loss + ((p["z"] - 0.5) ** 2 if p["extra"] == "yes" else 0.15))


TARGETS = (
    Target(
        "annealer",
        """
        heat   "" r,log (0.001, 100)
        share  "" r (0, 1)
        length "" i (1, 50)
        depth  "" o (1, 2, 3, 4, 5, 6)
        start  "" c (greedy, savings, sweep, random)
        polish "" c (on, off)
        rate   "" r (0, 1)        | polish == "on"
        width  "" i,log (1, 1000) | polish == "on"
        """,
        _annealer,
        """(log10(heat) + 1)^2 / 4 + 3 * (share - 0.3)^2 + ((length - 12) / 30)^2 +
        0.1 * abs(as.numeric(depth) - 4) +
        c(greedy = 0.15, savings = 0, sweep = 0.3, random = 0.5)[[start]] +
        if (polish == "off") 0.3 else 2 * (rate - 0.7)^2 + (log10(width) - 1)^2 / 2""",
        noise=0.1,
    ),
    Target(
        "branches",
        """
        x      "" r (0, 1)
        y      "" r (0, 1)
        method "" c (flat, wide, narrow)
        a      "" r (0, 1)            | method == "flat"
        b      "" r (0, 1)            | method == "wide"
        c      "" r (0, 1)            | method == "narrow"
        k      "" i (1, 20)           | method == "narrow"
        rule   "" c (one, two, three) | method == "narrow"
        """,
        _branches,
        """2 * (x - 0.8)^2 + 2 * (y - x / 2)^2 +
        if (method == "flat") 0.25 + 0.1 * a else if (method == "wide") 0.12 + (b - 0.2)^2 else
        3 * (c - 0.6)^2 + ((k - 15) / 20)^2 + (if (rule == "two") 0 else 0.15)""",
        noise=0.1,
    ),
    Target(
        "rugged",
        "".join(f'x{number} "" r (0, 1)\n' for number in range(1, 7))
        + """
        n     "" i (0, 100)
        kind  "" c (a, b, c, d, e)
        extra "" c (yes, no)
        z     "" r (0, 1) | extra == "yes"
        """,
        _rugged,
        """{offsets <- c(x1, x2, x3, x4, x5, x6) - (1:6) / 8
        sum(offsets^2 + 0.04 * (1 - cos(8 * pi * offsets))) + abs(n - 70) / 200 +
        (if (kind == "c") 0 else 0.15) + if (extra == "yes") (z - 0.5)^2 else 0.15}""",
        noise=0.2,
    ),
)
