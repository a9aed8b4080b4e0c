import pytest

from routeyard_core.roads import cache, local, osrm
from tests.roads import town
from tests.roads.servers import relay_to


@pytest.fixture(scope="session")
def town_map(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "my town.osm"
    path.write_text(town.osm())
    return path


@pytest.fixture(scope="package", autouse=True)
def own_graphs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("graphs")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(local, "cache_folder", lambda: folder)
        yield


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.setattr(osrm, "_LONGEST_PAUSE", 0.01)


@pytest.fixture(scope="package")
def car_server(town_map, own_graphs):
    """With OSRM's default limit."""
    with local.Graph(town_map, "car").served(table_side=100) as (url, _):
        yield url


@pytest.fixture
def router(car_server):
    with relay_to(car_server) as relay:
        yield relay
