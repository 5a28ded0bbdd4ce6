import json

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from terrain_sun.base.errors import OptionError
from terrain_sun.tables.points.read import read_points


@pytest.fixture
def read(tmp_path):
    def reader(text, id_column=None, name="points.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_points(tmp_path / name, None, None, id_column).points

    return reader


def names(points):
    return [point.name for point in points]


@pytest.mark.parametrize(
    ("header", "first", "second", "expected"),
    [
        ("plot_id", "1017", "1042", ["1017", "1042"]),
        ("plot_id", "1017.0", "1042.0", ["1017", "1042"]),
        ("PlotID", "007", "008", ["007", "008"]),
        ("osm_id", "12345678901234567", "-5", ["12345678901234567", "-5"]),
        ("fid,Tree No.", "1,31", "2,32", ["31", "32"]),
        ("species,plot_id", "pine,7", "pine,8", ["7", "8"]),
        ("site,plot_id", "A,7", "A,8", ["7", "8"]),
        ("hut,plot_id", "Ost,7", "West,8", ["Ost", "West"]),
        ("osm_id,code,name", "7,2082,Inn", "8,2082,", ["Inn", "8"]),
        ("species_id,grid,humid", "7,1,3", "7,2,4", ["", ""]),
    ],
)
def test_which_column_names_the_points(read, header, first, second, expected):
    assert names(read(f"{header},lon,lat\n{first},9,46\n{second},10,47\n")) == expected


def test_the_id_column_overrules_a_name(read):
    text = "name,parcel,lon,lat\nhut,12,9,46\ncol,13,10,47\n"
    points = read(text, "Parcel")
    assert names(points) == ["12", "13"]
    assert points[0].attributes == {"name": "hut", "parcel": 12}
    with pytest.raises(OptionError, match=r"no column 'plot'.*'name', 'parcel'"):
        read(text, "plot")
    with pytest.raises(OptionError, match="no columns"):
        read_points([(9, 46)], None, None, "plot")


def test_other_columns_become_numbers_only_if_nothing_is_lost(read):
    points = read(
        "name;lon;lat;depth;count;zip;row;country\n"
        "a;9,5;46;-3,5;;0123;1,1;NA\nb;9,5;46;2;4;4567;1,10;NA\n"
    )
    assert [list(point.attributes.values()) for point in points] == [
        [-3.5, None, "0123", "1,1", "NA"],
        [2.0, 4, "4567", "1,10", "NA"],
    ]


def test_ids_of_features(read):
    def feature(own_id, **properties):
        geometry = {"type": "Point", "coordinates": [9, 46]}
        return {"type": "Feature", "id": own_id, "properties": properties, "geometry": geometry}

    features = [feature("a", osm_id=2**53 + 1), feature("b", osm_id=5, name="Inn"), feature("c")]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    assert names(read(text, name="p.geojson")) == [str(2**53 + 1), "Inn", "c"]
    assert names(read(text, "osm_id", "p.geojson")) == [str(2**53 + 1), "5", ""]
    assert names(read(text, "id", "p.geojson")) == ["a", "b", "c"]


@pytest.mark.parametrize("primary_key", ["fid", "plot_id"])
def test_ids_in_a_geopackage(tmp_path, primary_key):
    pyogrio.raw.write(
        tmp_path / "plots.gpkg",
        shapely.to_wkb(shapely.points([9, 10], [46, 47])),
        [np.array([1017, 1042])],
        ["plot_id"],
        geometry_type="Point",
        crs="EPSG:4326",
        layer_options={"FID": primary_key},
    )
    assert names(read_points(tmp_path / "plots.gpkg", None, None, None).points) == ["1017", "1042"]


def test_ids_in_a_dataframe():
    frame = pd.DataFrame({"plot_id": [1017.0, np.nan], "lon": [9, 10], "lat": [46, 47]})
    assert names(read_points(frame, None, None, None).points) == ["1017", ""]
