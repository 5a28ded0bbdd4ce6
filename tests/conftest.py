import socket
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real DEMs, stations and reference values beside the checkout."""
    if not (SHARED / "dem").is_dir():
        pytest.skip("the real data in ../shared is not here")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def no_real_services(tmp_path_factory):
    """Points every service at a loopback port that is held here, and on which nothing listens."""
    with socket.socket() as held, pytest.MonkeyPatch.context() as patch:
        held.bind(("127.0.0.1", 0))
        for name in ("PVGIS", "NASA_POWER", "COPERNICUS"):
            patch.setenv(f"TERRAIN_SUN_{name}_URL", f"http://127.0.0.1:{held.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setenv("TERRAIN_SUN_CACHE", str(tmp_path_factory.mktemp("downloads")))
        yield


@pytest.fixture(autouse=True)
def download_cache(no_real_services, tmp_path_factory, monkeypatch):
    """Each test has an empty cache of its own. The folder is made by the first download."""
    folder = tmp_path_factory.getbasetemp() / f"downloads-{uuid.uuid4().hex}"
    monkeypatch.setenv("TERRAIN_SUN_CACHE", str(folder))
    return folder


@pytest.fixture
def waits(monkeypatch):
    """The pauses [s] that downloads would have made."""
    made = []
    monkeypatch.setattr("terrain_sun.base.downloads.client.sleep", made.append)
    return made
