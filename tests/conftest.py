import os

import pytest
from hypothesis import HealthCheck, settings

from routeyard_core.home import cache_folder

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")

# Tests get homes of their own, and share the compiled kernel.
os.environ["ROUTEYARD_CACHE"] = str(cache_folder())


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ROUTEYARD_HOME", str(tmp_path_factory.mktemp("home")))
        for name in ("ROUTEYARD_REDIS_URL", "ROUTEYARD_RAY_ADDRESS", "ROUTEYARD_TOKEN"):
            patch.delenv(name, raising=False)
        for name in ("OSRM", "MAP", "TILES", "TILES_CREDIT", "ROADS_CACHE_DAYS"):
            patch.delenv(f"ROUTEYARD_{name}", raising=False)
        yield
