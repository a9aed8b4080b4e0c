import httpx
import pytest

from routeyard.service.redis_backend import RedisBackend
from routeyard.service.storage.embedded_redis import redis_running
from routeyard.web.server import serving
from tests.browser import chromium
from tests.service.harness import platform_up
from tests.web.samples import SIGNED, TOKEN
from tests.web.visits import address_of


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The address of a service on the real store. With no worker, its campaigns stay queued."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROUTEYARD_HOME", str(tmp_path_factory.mktemp("web")))
        patch.setenv("ROUTEYARD_TOKEN", TOKEN)
        patch.setenv("ROUTEYARD_REQUEST_MB", "2")
        with redis_running(), serving(RedisBackend(), port=0) as address:
            yield address.url


@pytest.fixture
def http(server):
    with httpx.Client(base_url=server, headers=SIGNED, trust_env=False, timeout=120) as http:
        yield http


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    return {"ROUTEYARD_HOME": str(tmp_path_factory.mktemp("home")), "ROUTEYARD_TOKEN": TOKEN}


@pytest.fixture(scope="module")
def url(browser, settings, tmp_path_factory):
    """The address of a real `routeyard up`."""
    with platform_up(tmp_path_factory.mktemp("up"), env=settings) as up:
        yield address_of(up)
        assert TOKEN not in up.output
        assert "Traceback" not in up.output
