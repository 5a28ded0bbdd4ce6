"""Sun-path charts: a place's skyline under the sun's monthly paths, with hour lines."""

from __future__ import annotations

from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from terrain_sun.analysis.drawing import MISSING_LETTER
from terrain_sun.analysis.points.point import Point
from terrain_sun.base.errors import ignoring
from terrain_sun.dem.shapes.places import Place
from terrain_sun.sun.clock import MEAN_YEAR, Clock
from terrain_sun.sun.ephemeris import angles, earth_fixed, ephemeris, local_axes

_RISING, _FALLING, _HOURS, _TERRAIN = "#d95f02", "#1f78b4", "#777777", "#5b5348"
_MEASURED, _BEHIND = "#1b7837", "#8073ac"
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
# Months on either side of a solstice nearly share a path. That of May and July is too near June's.
_LABELLED = {12: "Dec", 1: "Jan, Nov", 2: "Feb, Oct", 3: "Mar, Sep", 4: "Apr, Aug", 6: "Jun"}


class _Chart:
    """Axes and legend for one kind of point. South of the equator, north is in the middle."""

    def __init__(self, clock: Clock, model: str, south: bool, panel: bool, measured: bool) -> None:
        self._clock, self._model, self._left = clock, model, -180 if south else 0
        self._canvas = FigureCanvasAgg(Figure(figsize=(10, 5.2), dpi=100))
        self._axes = axes = self._canvas.figure.add_axes((0.065, 0.11, 0.91, 0.8))
        ticks = np.arange(self._left, self._left + 361, 45)
        axes.set_xticks(ticks, [f"{_COMPASS[t // 45 % 8]} {t % 360}°" for t in ticks])
        axes.set(xlim=ticks[[0, -1]], ylim=(0, 90), xlabel="Azimuth, from true north")
        axes.set_ylabel("Elevation [degrees]")
        axes.grid(color="#e6e6e6")
        self._offset = 0.0
        hours = "Solar time"
        if clock.zone is not None:
            winter = min(clock.zone.utcoffset(datetime(MEAN_YEAR, m, 21)) for m in (1, 7))  # type: ignore[type-var]
            self._offset = winter.total_seconds() if winter else 0.0
            hours = f"Hours, {Clock.fixed(round(self._offset / 60)).name}"
        for colour, label in (
            (_RISING, "21 Dec to May"),
            (_FALLING, "21 Jun to Nov"),
            (_HOURS, hours),
        ):
            axes.plot([], [], color=colour, label=label)
        axes.fill([], [], color=_TERRAIN, alpha=0.7, label="Skyline" if measured else "Terrain")
        if measured:
            axes.plot([], [], color=_MEASURED, label="Measured horizon")
        if panel:
            axes.fill([], [], color=_BEHIND, alpha=0.35, label="Behind the panel")
        self._legend = axes.legend(loc="upper left", fontsize=8)
        self._canvas.draw()
        self._empty = self._canvas.copy_from_bbox(self._canvas.figure.bbox)
        self._ground = Polygon([(0, 0)], color=_TERRAIN, alpha=0.7, linewidth=0)
        axes.add_patch(self._ground)
        self._behind = Polygon([(0, 0)], color=_BEHIND, alpha=0.35, linewidth=0)
        axes.add_patch(self._behind)
        self._measured = axes.add_line(Line2D([], [], color=_MEASURED, linewidth=1.2))
        self._title = axes.set_title("", parse_math=False)
        self._label = axes.text(0, 0, "", fontsize=8, ha="center", va="bottom", clip_on=True)

    def _curves(self, place: Place, days: np.ndarray, hours: np.ndarray) -> np.ndarray:
        """The sun as (day, hour, x and y), for days of the year from 0."""
        local = datetime(MEAN_YEAR, 1, 1, tzinfo=UTC).timestamp() + days[:, None] * 86400.0
        local = (local + hours * 3600).ravel()
        utc = self._clock.to_utc(local - self._offset, place.longitude, self._model)
        sun = earth_fixed(utc, ephemeris(utc, self._model, local))
        elevation, azimuth = angles(local_axes(place.longitude, place.latitude) @ sun)
        across = (azimuth - self._left) % 360 + self._left
        return np.stack([across, elevation], -1).reshape(len(days), -1, 2)

    def _draw_lines(self, curves: np.ndarray, colours: list[str], width: float) -> None:
        curves = curves.copy()
        curves[:, 1:][np.abs(np.diff(curves[..., 0])) > 180] = np.nan  # over the chart's edge
        lines = LineCollection(list(curves), colors=colours, linewidths=width)
        self._axes.draw_artist(self._axes.add_collection(lines, autolim=False))
        lines.remove()

    def _draw_label(self, at: np.ndarray, text: str, colour: str) -> None:
        if at[1] > 0:
            self._label.set(position=(at[0], min(at[1] + 0.4, 87)), text=text, color=colour)
            self._axes.draw_artist(self._label)

    def _draw_shade(self, point: Point, skyline: np.ndarray) -> None:
        across = np.linspace(self._left, self._left + 360, len(skyline) + 1)

        def fill(area: Polygon, heights: np.ndarray) -> None:
            area.set_xy([(across[0], 0), *zip(across, heights, strict=True), (across[-1], 0)])
            self._axes.draw_artist(area)

        if point.panel is not None:
            fill(self._behind, point.panel.own_horizon(across))
        azimuths = np.arange(len(skyline)) * 360 / len(skyline)
        fill(self._ground, np.interp(across, azimuths, skyline, period=360))
        if point.horizon is not None:
            self._measured.set_data(across, point.horizon.at(across))
            self._axes.draw_artist(self._measured)

    def save(self, path: Path, point: Point, skyline: np.ndarray) -> None:
        place = point.place
        self._canvas.restore_region(self._empty)
        # These days count from 0, so the number of the 20th gives the 21st.
        days = np.array([datetime(MEAN_YEAR, m, 20).timetuple().tm_yday for m in range(1, 13)])
        paths = self._curves(place, days, np.arange(0, 24.01, 1 / 12))
        hours = self._curves(place, np.arange(0, 366, 5), np.arange(24)).swapaxes(0, 1)
        self._draw_lines(hours, [_HOURS], 0.6)
        self._draw_lines(paths, [_RISING] * 5 + [_FALLING] * 6 + [_RISING], 1.2)
        self._draw_shade(point, skyline)
        if point.panel is not None:  # whose shade may have covered it
            self._axes.draw_artist(self._legend)
        for hour, curve in enumerate(hours):
            self._draw_label(curve[curve[:, 1].argmax()] + (0, 2.5), str(hour), "#444444")
        for month, name in _LABELLED.items():
            self._draw_label(paths[month - 1, paths[month - 1, :, 1].argmax()], name, "black")
        name = "".join(sign if sign.isprintable() else " " for sign in place.name[:60])
        title = f"{name} ({place.longitude:.4f}, {place.latitude:.4f})"
        if point.panel is not None:
            title += f", tilt {point.panel.tilt:.3g}°, facing {point.panel.facing:.4g}°"
        self._title.set_text(title)
        with ignoring(UserWarning, MISSING_LETTER):
            self._axes.draw_artist(self._title)
        pixels = np.asarray(self._canvas.buffer_rgba())
        imsave(path, pixels, metadata={"Software": "terrain-sun"}, pil_kwargs={"compress_level": 1})


class SunCharts:
    """Axes are drawn once for all the charts of a kind, as they take most of the time."""

    def __init__(self, clock: Clock, model: str) -> None:
        self._clock, self._model = clock, model
        self._charts: dict[tuple[bool, bool, bool], _Chart] = {}

    def save(self, path: Path, point: Point, skyline: np.ndarray) -> None:
        """``skyline`` is in degrees, evenly spaced from north."""
        kind = point.place.latitude < 0, point.panel is not None, point.horizon is not None
        if kind not in self._charts:
            self._charts[kind] = _Chart(self._clock, self._model, *kind)
        self._charts[kind].save(path, point, skyline)
