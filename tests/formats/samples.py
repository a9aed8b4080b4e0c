"""One tiny file in each benchmark format. The depot is at (0, 0), and distances are 3, 4 and 5."""

import json

from routeyard_core.formats import parse_problem

VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
DEMAND_SECTION
1 0
2 6
3 7
DEPOT_SECTION
1
-1
EOF
"""

SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME

    0      0      0      0      0    100      0
    1      3      0      6     10     20     15
    2      3      4      7     30     40     15
    3      0      4      1     30     90     15
"""

CORDEAU = """6 2 2 2
50 10
0 20
1 3 0 2 6 1 2 1 2 10 20
2 3 4 2 7 1 2 1 2 30 40
3 0 0 0 0 0 0 0 100
4 0 4 0 0 0 0 5 100
"""

_REQUESTS = """0 {} 0 0 100 0 0 0
1 {} -6 20 60 2 2 0
2 {} 6 10 30 1 0 1
3 {} 7 0 70 1 0 4
4 {} -7 0 80 2 3 0
"""
LI_AND_LIM = "2 10 1\n" + _REQUESTS.format("0 0", "3 4", "3 0", "0 4", "0 0")
SARTORI = (
    "NAME: town\nLOCATION: Town\nTYPE: PDPTW\nSIZE: 5\nROUTE-TIME: 100\nCAPACITY: 10\nNODES\n"
    + _REQUESTS.format(*(f"52.{n} 5.{n}" for n in range(5)))
    + "EDGES\n0 5 3 4 1\n6 0 4 3 5\n3 4 0 5 3\n4 2 5 0 4\n2 5 3 4 0\nEOF\n"
)

BACKHAULS = VRPLIB.replace("CVRP", "VRPB").replace("3 7", "3 0\nBACKHAUL_SECTION\n1 0\n2 0\n3 7")
ROLES = VRPLIB.replace("1 0 0\n2 3 0\n3 3 4", "1 -1 0 0\n2 0 3 0\n3 1 3 4")
BOTH_WAYS = (
    VRPLIB.replace("CVRP", "VRPSPD\nVEHICLES : 1\nDISTANCE : 999999\nSCALE : 1000")
    .replace("EUC_2D", "EXACT_2D")
    .replace("DEMAND_SECTION", "PICKUP_AND_DELIVERY_SECTION")
    .replace("1 0\n2 6\n3 7", "1 0 0 10000000 0 0 0\n2 0 0 10000000 0 6 1\n3 0 0 10000000 0 2 7")
)

SPLIT = "2 10\n16 7\n0 0\n3 -0\n3 4\n"

PERIODIC = """1 1 2 3
50 10
50 10
0 20
0 0 0 0 0 0 0
1 3 0 2 6 2 2 6 5
2 3 4 1 4 1 3 4 2 1
"""

CTSPD = json.dumps(
    {"distances": [[9999, 3, 5], [3, 9999, 4], [5, 4, 9999]], "V_P": [[2], [1]], "d": 0}
)

DAIRY = (
    "#nbCustomers\n2\n#nbParkings\n1\n#nbCentralDepots\n1\n#nbVehicles\n2\n#nbProducts\n2\n"
    "#parkings\n2 10 200\n#centres\n0 150 5 0.5\n#vehicles\n0 180 2 40 2 1\n20 300 3 30 1 1.1\n"
    "#weights\n1\n2\n#demands\n3 2\n5 0\n#customers\n60 120 1 0.25\n15 90 2 0.25\n"
    "#products\n1 1\n1 0\n#access\n1 1\n0 1\n#pinned\n0 0\n0 1\n#arcs\n12\n"
    + "".join(f"{a} {b} {a + 2 * b}\n" for a in range(4) for b in range(4) if a != b)
)


def _site(name, opens, closes, **more):
    hours = {"startWorkingTime": f"2020-08-17 {opens}", "endWorkingTime": f"2020-08-17 {closes}"}
    return {"locationId": name, "waittingDuration": 900, **hours, **more}


def _truck(weight, ownership, barred):
    rates = {"lowerLoadRate": 0.75, "upperLoadRate": 1.1, "nbTrips": 5, "locaionId": "P"}
    return {"weight": weight, "ownership": ownership, "restrictedProducts": barred, **rates}


DAIRY_EXPORT = json.dumps(
    {
        "parking": [_site("P", "07:00:00", "17:00:00")],
        "distributionCenter": [_site("D", "08:00:00", "16:00:00", loadDurationPerUnit=1.8)],
        "customer": [
            _site("C", "09:00:00", "16:00:00", unloadDurationPerUnit=4.2, limitedWeight=1000)
        ],
        "distance": [{"from": a, "to": b, "d": 500, "t": 60} for a in "PDC" for b in "PDC"],
        "product": [
            {"productCode": "milk", "grssWeight": 0.5, "type": "cold"},
            {"productCode": "powder", "grssWeight": 2, "type": "dry"},
        ],
        "order": [
            {"orderItem": item, "quantity": 100, "shiptoCode": "C"}
            for item in ("milk", "milk", "powder")
        ],
        "vehicle": [_truck(1000, 1, []), _truck(2000, 0, ["cold"])],
    }
)

EVERY = {
    "vrplib": VRPLIB,
    "solomon": SOLOMON,
    "cordeau": CORDEAU,
    "li and lim": LI_AND_LIM,
    "sartori": SARTORI,
    "backhauls": BACKHAULS,
    "roles": ROLES,
    "both ways": BOTH_WAYS,
    "split": SPLIT,
    "periodic": PERIODIC,
    "ctspd": CTSPD,
    "dairy": DAIRY,
    "dairy export": DAIRY_EXPORT,
}


def parsed(text, **options):
    return parse_problem(text.encode(), "sample", **options)


def vrplib_with(keywords="", sections=""):
    text = VRPLIB.replace("NODE_COORD_SECTION", f"{keywords}\nNODE_COORD_SECTION")
    return text.replace("DEPOT_SECTION", f"{sections}\nDEPOT_SECTION")
