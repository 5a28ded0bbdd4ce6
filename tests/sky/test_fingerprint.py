"""A run under the user's own sky is resumed only under that same sky."""

import json

import numpy as np
import pytest

import terrain_sun as ts
from terrains import hills, placed, read

DEM = placed(hills(6, 300))
pytestmark = pytest.mark.filterwarnings("ignore:.*`context`")


def sky(change=lambda at: 0):
    """Always the same code and name, whatever it gives."""
    return lambda at: (800 + change(at), 50)


@pytest.fixture
def unfinished(tmp_path):
    def stop(progress):
        if progress.text == "Computing" and progress.done == progress.total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        ts.run(DEM, tmp_path / "out", sky=sky(), progress=stop)
    for piece in tmp_path.rglob("0_1.piece"):
        piece.unlink()
    return tmp_path / "out"


def test_a_changed_sky_is_refused_and_the_first_still_resumes(unfinished):
    one_hour = np.datetime64("2022-08-09T10")
    for changed in (
        sky(lambda at: 0.01),
        sky(lambda at: 100 * (at.time.astype("datetime64[h]") == one_hour)),
        sky(lambda at: 100 * (at.altitude > DEM.max().item() - 100)),
        sky(lambda at: 100 * (at.longitude > 10.02)),
        ts.Sky("<lambda>", sky(), spacing=0.25, altitude_step=100),
    ):
        with pytest.raises(ts.OptionError, match="the sky's function changed"):
            ts.run(DEM, unfinished, sky=changed, resume=True)
    record = ts.run(DEM, unfinished, sky=lambda at: (800.0, 50.0), resume=True)
    assert record["tiles"] == {"total": 2, "computed": 1}
    whole = ts.insolation(DEM, sky=sky()).radiation
    np.testing.assert_array_equal(read(unfinished / "radiation_annual.tif"), whole)
    with pytest.raises(ts.OptionError, match="the sky's function changed"):
        ts.run(DEM, unfinished, sky=sky(lambda at: 1), resume=True)


def test_a_run_that_recorded_no_fingerprint_resumes_with_a_warning(unfinished):
    (path,) = unfinished.rglob("state.json")
    state = json.loads(path.read_bytes())
    del state["signature"]["the sky's function"]
    path.write_text(json.dumps(state))
    with pytest.warns(ts.TerrainSunWarning, match="no record of your sky"):
        assert ts.run(DEM, unfinished, sky=sky(), resume=True)["tiles"]["computed"] == 1
