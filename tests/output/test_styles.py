"""Which band QGIS's temporal controller shows. QGIS has had a range a band since 3.38.

The rule is that of QgsRasterLayerTemporalProperties::bandForTemporalRange: of the bands that
overlap the frame, the one that ends last. Where an older QGIS is installed, its own
QgsDateTimeRange, on which that rule stands, checks our model of overlapping.
"""

import itertools
import json
import subprocess
from datetime import datetime, timedelta
from xml.etree import ElementTree

import pandas as pd
import pytest

import terrain_sun as ts
from terrains import plane
from viewers import system_python


def overlaps(band, frame):
    """QGIS asks only the band whether its ends count. Each range is (begin, end, and those two)."""
    begin, end, has_begin, has_end = band
    frame_begin, frame_end = frame

    def begun_by(time):
        return begin < time or (has_begin and begin == time)

    def holds(time):
        return begun_by(time) and (time < end or (has_end and time == end))

    begins_later = begin > frame_begin or (has_begin and begin == frame_begin)
    return (
        holds(frame_begin)
        or holds(frame_end)
        or (begins_later and begun_by(frame_end))
        or (begin, end) == frame
    )


def band_shown(style, frame):
    temporal = ElementTree.parse(style).find("temporal")
    assert temporal.get("mode") == "3"
    shown = []
    for band in temporal.find("ranges"):
        begin, end = (datetime.fromisoformat(band.get(key)[:-1]) for key in ("begin", "end"))
        counted = [band.get(key) == "1" for key in ("includeBeginning", "includeEnd")]
        if overlaps((begin, end, *counted), frame):
            shown.append((end, int(band.get("band"))))
    return max(shown)[1] if shown else None


def test_the_model_overlaps_as_qgis_does():
    pairs = list(itertools.combinations(range(5), 2))
    cases = list(itertools.product(pairs, itertools.product([False, True], repeat=2), pairs))
    script = """
import json, sys
from qgis.core import QgsDateTimeRange
from qgis.PyQt.QtCore import QDateTime
def span(hours, *counted):
    return QgsDateTimeRange(*(QDateTime(2022, 1, 1, hour, 0) for hour in hours), *counted)
cases = json.load(sys.stdin)
print(json.dumps([span(a, *counted).overlaps(span(b, True, False)) for a, counted, b in cases]))
"""
    command = [system_python("qgis.core"), "-c", script]
    answers = subprocess.run(command, input=json.dumps(cases), capture_output=True, text=True)
    modelled = [overlaps((*band, *counted), frame) for band, counted, frame in cases]
    assert modelled == json.loads(answers.stdout)


@pytest.mark.parametrize(
    ("period", "end", "name", "step", "bands"),
    [
        ("monthly", "12-31", "radiation_monthly", "MS", 12),
        ("monthly", "03-10", "radiation_monthly", "MS", 3),
        ("daily", "01-09", "radiation_daily", "D", 9),
        ("hourly", "01-01", "radiation_hourly/2022-01-01", "h", 24),
    ],
)
def test_the_controller_shows_the_band_that_starts_at_its_time(
    tmp_path, period, end, name, step, bands
):
    ts.run(plane(10, 180), tmp_path, periods=period, end=end)
    style = tmp_path / f"{name}.qml"
    edges = pd.date_range("2022", periods=bands + 1, freq=step).to_pydatetime()
    for band, (start, stop) in enumerate(itertools.pairwise(edges), 1):
        assert band_shown(style, (start, stop)) == band
        assert band_shown(style, (start, start + timedelta(minutes=10))) == band
    hour = timedelta(hours=1)
    assert band_shown(style, (edges[0] - hour, edges[0])) is None
    assert band_shown(style, (edges[-1], edges[-1] + hour)) is None
