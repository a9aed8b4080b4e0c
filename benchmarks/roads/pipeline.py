"""Times `routeyard solve` from coordinates to GeoJSON on roads, with an empty cache and again.

    python -m benchmarks.roads.pipeline

The orders lie around the points of data/osm/points-20.json, in Liechtenstein. The map is
© OpenStreetMap contributors. Requests are counted by the command's own progress lines.
"""

import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.common import argument_parser, print_table
from routeyard_core.home import cache_folder
from routeyard_core.roads.local import Graph
from routeyard_core.search.driver import ensure_compiled

_OSRMS_TABLE_SIDE = 100


def order_lines(towns: list[list[float]], count: int) -> list[str]:
    draw, lines = random.Random(1), ["id,lat,lon,kg"]
    for number in range(1, count + 1):
        lon, lat = draw.choice(towns)
        position = f"{draw.gauss(lat, 0.003):.6f},{draw.gauss(lon, 0.002):.6f}"
        lines.append(f"{number},{position},{draw.randint(5, 40)}")
    return lines


def timed(folder: Path, lines: list[str], flags: list[str]) -> list[object]:
    (folder / "orders.csv").write_text("\n".join(lines))
    command = [sys.executable, "-m", "routeyard", "solve", "orders.csv", "--out", "plan.geojson"]
    environment = os.environ | {"ROUTEYARD_CACHE": str(folder / "cache")}
    began = time.monotonic()
    done = subprocess.run(
        [*command, *flags], cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    seconds = time.monotonic() - began
    plan = json.loads((folder / "plan.geojson").read_text()) if done.returncode == 0 else {}
    if "attribution" not in plan:
        sys.exit(f"The plan is not on roads.\n{done.stderr}")
    routes = [one for one in plan["features"] if one["properties"]["kind"] == "route"]
    asked = re.search(r"Finding ([\d,]+) road times", done.stderr)
    points = sum(len(route["geometry"]["coordinates"]) for route in routes)
    return [f"{seconds:.1f}", asked[1] if asked else 0, len(routes), f"{points:,}"]


def three_runs(name: str, lines: list[str], flags: list[str]) -> list[list[object]]:
    """The cache has the compiled search, and nothing about roads."""
    with tempfile.TemporaryDirectory() as scratch:
        (cache := Path(scratch) / "cache").mkdir()
        for entry in cache_folder().iterdir():
            if entry.name != "roads":
                (cache / entry.name).symlink_to(entry)
        runs = {"first": lines[:-1], "second": lines[:-1], "one more order": lines}
        return [[name, run, *timed(Path(scratch), own, flags)] for run, own in runs.items()]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--orders", type=int, default=1000)
    parser.add_argument("--seconds", default="10", help="of search")
    arguments = parser.parse_args()
    folder = arguments.data.resolve() / "data/osm"
    towns = json.loads((folder / "points-20.json").read_text())
    lines, extract = (
        order_lines(towns, arguments.orders + 1),
        folder / "liechtenstein-latest.osm.pbf",
    )
    flags = ["--depot", "47.1609,9.505227", "--capacity", "1000", "--shift", "08:00-16:00"]
    flags += ["--service-time", "5", "--seconds", arguments.seconds]
    ensure_compiled(lambda: None)
    rows = three_runs("--map, with building the graph", lines, [*flags, "--map", str(extract)])
    with Graph(extract, "car").served(table_side=_OSRMS_TABLE_SIDE) as (url, _):
        rows += three_runs("--osrm, 100 in a table", lines, [*flags, "--osrm", url])
    print_table(["Router", "Run", "Seconds", "Pairs asked for", "Routes", "Points in lines"], rows)


if __name__ == "__main__":
    main()
