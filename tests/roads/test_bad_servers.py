import json
import socket

import pytest

from routeyard import RouteyardError, on_roads
from tests.roads.servers import relay_to
from tests.roads.town import fields, order_list
from tests.support import run_cli

SQUARE = [[0, 1], [1, 0]]


def table(**changes):
    answer = {"code": "Ok", "durations": SQUARE, "distances": SQUARE} | changes
    return 200, json.dumps(answer).encode()


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((200, b"<html>Welcome</html>"), 'does not answer as OSRM does: status 200, "<html>'),
        ((404, b'{"detail": "no"}'), "does not answer as OSRM does: status 404"),
        ((200, b"[]"), "does not answer as OSRM does"),
        ((200, b"\xff\xfe\x00"), "does not answer as OSRM does"),
        ((401, b""), "denies access"),
        ((502, b""), "after 4 tries: it answered 502 Bad Gateway"),
        ((414, b""), "refuses even a small request"),
        ((400, b'{"code": "InvalidQuery", "message": "No."}'), "InvalidQuery: No."),
        ((200, b'{"code": "Ok", "durations": [[0, 1], [1, 0]]}'), 'no "distances"'),
        (table(durations=None), 'no table of "durations"'),
        (table(durations=[[0, 1]]), "should have 2 rows of 2 values"),
        (table(distances=[[0, 1], [1]]), "should have 2 rows of 2 values"),
        (table(durations=[[0, "1"], [1, 0]]), "other than numbers"),
        (table(durations=[[0, True], [1, 0]]), "other than numbers"),
        (table(durations=[[0, -500], [1, 0]]), "holds -500"),
        (table(durations=[[0, 10**400], [1, 0]]), "too large"),
        (table(durations=[[0, float("nan")], [1, 0]]), "does not answer as OSRM does"),
        (table(sources=[{"location": [1, 2]}]), "should list 2 waypoints"),
        (table(sources=[5, 6]), "not a list of waypoints"),
    ],
)
def test_nonsense_is_named_and_not_kept(answer, message):
    with relay_to() as server:
        server.intercept = lambda path: answer
        with pytest.raises(RouteyardError) as error:
            on_roads(fields([(1, 1)]), osrm=server.url)
        server.intercept = lambda path: table(durations=[[0, 90], [30, 0]])

        assert message in str(error.value) and server.url in str(error.value)
        assert on_roads(fields([(1, 1)]), osrm=server.url).travel.duration == ((0, 1.5), (0.5, 0))


def test_a_redirect_is_not_followed():
    with relay_to() as server, relay_to() as elsewhere:
        server.intercept = lambda path: (302, b"", ("Location", elsewhere.url + path))
        with pytest.raises(RouteyardError, match="redirects"):
            on_roads(fields([(1, 1)]), osrm=server.url)
    assert elsewhere.paths == []


def test_a_path_and_a_key_in_the_url_are_kept():
    with relay_to() as server:
        server.intercept = lambda path: table()
        on_roads(fields([(1, 1)]), osrm=f"{server.url}/osrm/?key=a%20b")
    assert server.paths[0].startswith("/osrm/table/v1/car/7.000000,45.000899;")
    assert server.paths[0].endswith("&key=a%20b")


def test_a_server_that_is_down_ends_the_command_and_keeps_its_password_hidden(tmp_path):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unheard.getsockname()[1]}"
        flag = f"--osrm=http://me:secret@{address}?key=secret"
        code, out, err = run_cli("solve", *order_list(tmp_path, [(1, 1)]), flag)

    assert (code, out) == (1, "") and "secret" not in err
    assert f"Error: The router at http://{address} cannot be reached after 4 tries: conn" in err
