"""What further cores gain: threads on one plan, and a horizon in parts.

Searches on one core run two at a time, so that they meet the same load as a search on two.
"""

from benchmarks.common import argument_parser
from benchmarks.scaling import horizons, rounds, threads
from routeyard_core.search.driver import ensure_compiled

_PARTS = ["threads", "small", "largest", "horizon", "parts", "rounds", "huge"]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--only", nargs="+", metavar="GLOB", help="part of a problem's name")
    parser.add_argument("--seconds", type=float, help="in place of each part's own, on two cores")
    parser.add_argument(
        "--other", help="the Python of another version, for `small` to compare with"
    )
    options = parser.parse_args()
    data, seeds, only, seconds = (
        options.data,
        range(1, options.seeds + 1),
        options.only,
        options.seconds,
    )
    ensure_compiled()
    for part in options.parts:
        if part == "threads":
            threads.large(data, only, seeds, seconds or 10)
        elif part == "small":
            threads.small(data, only, seeds, seconds or 5, options.other)
        elif part == "largest":
            threads.largest(data, seeds, seconds or 120)
        elif part == "horizon":
            horizons.by_time(data, only, seeds, seconds or 60)
        elif part == "parts":
            horizons.by_iterations(only, seeds)
        elif part == "rounds":
            rounds.project()
        else:
            horizons.huge(seconds or 500)


if __name__ == "__main__":
    main()
