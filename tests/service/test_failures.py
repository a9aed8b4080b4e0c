import csv
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from routeyard import Client
from routeyard.campaigns.file import read_campaign
from routeyard.service.coordination.coordinator import MOST_ATTEMPTS, MOST_ATTEMPTS_WITH_CRASHES
from routeyard.service.processes.children import Child
from routeyard.service.processes.ray_launch import ray_environment
from routeyard.service.redis_backend import RedisBackend
from routeyard.service.storage.embedded_redis import redis_running
from tests.service import faulty
from tests.service.harness import PATIENCE, fetched, horizon_file, restarts_file, undisturbed
from tests.support import run_cli


@pytest.mark.cluster
def test_a_campaign_finishes_around_units_that_keep_failing_or_stall(home, tmp_path):
    submission = read_campaign(restarts_file(tmp_path, count=6))
    doomed = replace(submission, seed=faulty.RAISES, settings={"count": 1, "cooperate": False})
    with redis_running():
        client, backend = Client(), RedisBackend()
        mixed, hopeless = backend.submit(submission), backend.submit(doomed)
        held_up = client.submit(week := horizon_file(tmp_path, iterations=2000, rounds=4))
        threaded = backend.submit(replace(submission, seed=7, settings={"count": 2, "threads": 3}))
        campaigns = (mixed, hopeless, threaded, held_up)
        command = [sys.executable, "-P", faulty.__file__, str(tmp_path), *campaigns]
        with Child("faulty", lambda: command, ray_environment()):
            assert client.wait(hopeless, PATIENCE).state == "failed"
            assert fetched(held_up, tmp_path) == undisturbed(week)
        assert Path(tmp_path, "stalled").exists()
        assert (client.status(threaded).state, client.status(threaded).failed) == ("done", 0)
        status, table = client.status(mixed), backend.results(mixed)["results.csv"].decode()
        errors = [row["error"] for row in csv.DictReader(table.splitlines())]
        attempts = [len(Path(tmp_path, f"seed-{seed}").read_text()) for seed in range(1, 7)]

        assert (status.state, status.done, status.failed) == ("done", 6, 2)
        assert [bool(error) for error in errors] == [False, True, True, False, False, False]
        assert (errors[1], "process ended" in errors[2]) == ("ValueError: made to fail", True)
        assert attempts == [1, 2 * MOST_ATTEMPTS, MOST_ATTEMPTS_WITH_CRASHES, 2, 1, 1]
        assert "2 of 6 units failed" in run_cli("wait", mixed).err
        assert run_cli("wait", hopeless).code == 1

        resumed = client.resume(mixed)
        assert (resumed.state, resumed.done, resumed.failed) == ("queued", 4, 0)
        assert len(backend.store.figures(mixed)) == 4
