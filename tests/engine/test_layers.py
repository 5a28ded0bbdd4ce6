"""A layer is one entry in the table."""

import numpy as np
import pytest

import terrain_sun as ts
from terrain_sun.engine.layers import ENERGY, LAYERS, Layer, as_is
from terrains import hills, placed, plane, read

DAYS = {"start": "03-30", "end": "04-02", "sky": "ashrae"}
pytestmark = pytest.mark.filterwarnings("ignore:.*`context`")


def test_layers_added_to_the_table_alone_are_computed_and_written(monkeypatch, tmp_path):
    new = {
        "area": Layer("True area over map area", "1", ("normals",), lambda normals: 1 / normals[2]),
        "scattered": Layer("Scattered light", ENERGY, ("diffuse", "reflected"), np.add),
        "open_hours": Layer(
            "Sun hours times sky view", "h", ("sun_hours", "sky_view"), np.multiply
        ),
    }
    for name, layer in new.items():
        monkeypatch.setitem(LAYERS, name, layer)
    z = hills(40, 50, 700)
    z[5:9, 5:9] = np.nan
    dem = placed(z)
    record = ts.run(dem, tmp_path, layers=list(new), periods="monthly", units="MJ/m2", **DAYS)

    parts = "slope,diffuse,reflected,sun_hours,sky_view"
    known = ts.insolation(dem, "monthly", layers=parts, **DAYS).compute()
    expected = {
        "area.tif": 1 / np.cos(np.radians(known.slope.values[None])),
        "scattered_monthly.tif": 3.6 * (known.diffuse + known.reflected),
        "open_hours_monthly.tif": known.sun_hours * known.sky_view,
    }
    for file, values in expected.items():
        np.testing.assert_allclose(read(tmp_path / file), values, rtol=1e-5)
    units = {entry["files"][0]: entry["units"] for entry in record["maps"]}
    assert [units[file] for file in expected] == ["1", "MJ/m2", "h"]


def test_a_new_layer_is_refused_on_a_surface_that_lacks_its_input(monkeypatch):
    monkeypatch.setitem(LAYERS, "openness", Layer("Openness", "1", ("sky_view",), as_is))
    with pytest.raises(ts.OptionError, match="drop the layer openness"):
        ts.insolation(plane(0, 0), layers="openness", surface="two-axis")


@pytest.mark.parametrize(
    ("units", "needs", "message"),
    [("1", ("normal",), "choose from"), ("1", (), "choose from"), (ENERGY, ("heights",), "units")],
)
def test_an_entry_that_cannot_work_is_refused(units, needs, message):
    with pytest.raises(ValueError, match=message):
        Layer("New", units, needs, as_is)


def test_the_reports_own_layers_cannot_be_asked_for():
    with pytest.raises(ts.OptionError, match="elevation"):
        ts.insolation(plane(0, 0), layers="elevation")
