"""A Redis that is full, has failed over, or is not trusted."""

import httpx
import pytest

from routeyard import Client, RouteyardError
from routeyard.service.backend import Unavailable
from routeyard.service.processes.children import inherited_environment
from routeyard.service.redis_backend import RedisBackend
from routeyard.service.scheduling.scheduler import Scheduler
from routeyard.service.storage.lease import Lease
from routeyard.service.storage.reader import VERSION_KEY
from routeyard.web.server import serving
from tests.service.harness import restarts_file, run_to_its_end
from tests.service.servers import (
    at_maxmemory,
    fail_over,
    make_certificate,
    managed_redis,
    managed_url,
    primary_address,
)
from tests.support import run_cli


def health(address):
    answer = httpx.get(f"{address.url}/health", trust_env=False, timeout=120)
    return answer.status_code, answer.json().get("cause")


class TestFull:
    def test_it_says_so_and_can_be_emptied(self, backend, tmp_path):
        client, path = Client(), restarts_file(tmp_path)
        running, queued = client.submit(path, idempotency_key="key"), client.submit(path)
        client.add_schedule(path, "@weekly")
        lease = Lease.claim(backend.store, running)
        with serving(backend, port=0) as address:
            with at_maxmemory(backend.store.redis):
                assert health(address) == (503, "out of memory")
                assert "out of memory" in client.status(queued).message
                assert "Delete campaigns" in run_cli("submit", path).err
                assert run_cli("backup", tmp_path / "backup.zip").code == 0

                backend.store.stop(running, "cancelled")
                assert not lease.renew(None).wanted
                assert lease.release(None)
                assert client.cancel(queued).state == "cancelled"
                for campaign in (running, queued):
                    client.delete(campaign)
                client.remove_schedule("restarts")
            assert health(address) == (200, None)
        assert backend.store.redis.keys() == [VERSION_KEY.encode()]

    def test_retention_goes_on(self, backend, tmp_path):
        Client().add_schedule(restarts_file(tmp_path, count=1), "@daily", keep=1)
        scheduler, now = Scheduler(backend.store), backend.store.now()
        for days in (1, 2):
            (last,) = scheduler.fire_due(now + days * 86400)
            run_to_its_end(backend, last)
        with at_maxmemory(backend.store.redis), pytest.raises(Unavailable), backend.reached():
            scheduler.delete_expired(now)
        assert [status.id for status in backend.campaigns()] == [last]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    make_certificate(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_clients_follow_a_failover(folder, monkeypatch):
    with (
        managed_redis(folder) as old,
        managed_redis(folder) as new,
        primary_address(old.tls_port) as primary,
    ):
        new.replicaof("127.0.0.1", old.port)
        monkeypatch.setenv("ROUTEYARD_REDIS_URL", managed_url(primary.port))
        client, path = Client(), restarts_file(folder)
        before = client.submit(path)
        with serving(RedisBackend(), port=0) as address:
            assert health(address) == (200, None)
            fail_over(old, new, primary)

            assert [health(address), health(address)] == [(503, "read-only"), (200, None)]
        with pytest.raises(RouteyardError, match="read-only replica"):
            client.submit(path)
        after = client.submit(path)
        assert [status.id for status in client.list()] == [before, after]


def test_tls_faults_and_refused_commands_are_named(folder, monkeypatch):
    def error_with(url):
        monkeypatch.setenv("ROUTEYARD_REDIS_URL", url)
        return run_cli("list").err

    with managed_redis(folder) as redis:
        port = redis.tls_port
        assert "is not trusted: self" in error_with(managed_url(port, ca=""))
        assert f"{folder}/none.pem, which is not a file" in error_with(
            managed_url(port, "none.pem")
        )
        assert "TLS with Redis" in error_with(managed_url(port, "key.pem"))
        assert "There are no campaigns" in error_with(managed_url(port))
        assert inherited_environment()["ROUTEYARD_REDIS_URL"].endswith(f"={folder}/ca.pem")
        redis.execute_command("ACL", "SETUSER", "app", "-@scripting")
        assert "Routeyard needs `+@all -@dangerous" in error_with(managed_url(port))
