# ruff: noqa: RUF001
import pytest
from hypothesis import given
from hypothesis import strategies as st

from terrain_sun.tables import angles
from terrain_sun.tables.points.read import read_points


def position(text):
    (point,) = read_points(text, None, None, None).points
    by_axis = {angles.axis_of(cell): cell for cell in (point.x, point.y)}
    return angles.degrees(by_axis["longitude"], "EW"), angles.degrees(by_axis["latitude"], "NS")


FORMS = [
    "{d}°{m}'{s}\"{h}",
    "{d}° {m}′ {s}″ {h}",
    "{h} {d} {m} {s}",
    "{d}:{m}:{s}{h}",
    "{d}d{m}m{s}s{h}",
    "{h}{d}°{m}'{s}''",
]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("between", [",", ", ", " ", ";"])
@given(parts=st.tuples(*[st.integers(0, 59)] * 6), sides=st.sampled_from(["NE", "NW", "SE", "SW"]))
def test_degrees_minutes_and_seconds(form, between, parts, sides):
    texts, true = [], []
    for (d, m, s), side in zip((parts[:3], parts[3:]), sides, strict=True):
        texts.append(form.format(d=d, m=m, s=s + 0.5, h=side))
        true.append((d + m / 60 + (s + 0.5) / 3600) * (-1 if side in "SW" else 1))
    assert position(between.join(texts)) == pytest.approx(true[::-1])
    assert position(between.join(texts[::-1])) == pytest.approx(true[::-1])


@pytest.mark.parametrize("text", ["38°61'N", "38.5°30'N", "-38.5S", "38.5E", "N38S", "north"])
def test_what_is_no_latitude(text):
    assert angles.degrees(text, "NS") is None
