"""Runs in the peers' environment: reads a request on each line, and answers on one.

A request has a `problem`, and `check` for plan mode. An answer has the `solution` and its
`seconds` of processor time.
"""

import json
import sys
import time

import vroom


def main() -> None:
    for line in sys.stdin:
        request, instance = json.loads(line), vroom.Input()
        instance._from_json(json.dumps(request["problem"]), False)
        instance._distances = True
        began = time.process_time()
        solution = instance.check() if request["check"] else instance.solve(5, nb_threads=1)
        seconds = time.process_time() - began
        print(json.dumps({"solution": solution.to_dict(), "seconds": seconds}), flush=True)


if __name__ == "__main__":
    main()
