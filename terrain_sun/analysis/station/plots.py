"""Figures of a station's record."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps, dates
from matplotlib.figure import Figure

from terrain_sun.analysis.station.results import Results
from terrain_sun.analysis.station.scoring import scored_rows
from terrain_sun.analysis.station.sums import WHOLE
from terrain_sun.base.errors import ignoring
from terrain_sun.sun.clock import MEAN_YEAR
from terrain_sun.weather.skies.open_sky import HOURLY_SPLITS

_GLOBAL, _DIFFUSE, _GREY = "#e08214", "#2166ac", "#bdbdbd"
_FEW_DAYS = 14  # up to here, single hours can be seen in the plot of sums
_DAILY_UNIT = "kWh/m² a day"


def _figure(analysis: Results, subject: str, rows: int = 1) -> tuple[Figure, Any]:
    figure = Figure(figsize=(9, 2 + 2.4 * rows), layout="constrained")
    figure.suptitle(f"{analysis.record.name[:50]}: {subject}", parse_math=False)
    return figure, figure.subplots(rows, sharex=True)


def _date_axis(axes: Any) -> None:
    locator = dates.AutoDateLocator(minticks=3)
    axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))


def _hour_label(analysis: Results) -> str:
    return f"Hour ({analysis.record.clock.name})"


def _sums(analysis: Results) -> Figure:
    by_hour = len(analysis.daily) <= _FEW_DAYS
    table = analysis.hourly.tz_localize(None) if by_hour else analysis.daily
    figure, axes = _figure(analysis, f"{'hourly' if by_hour else 'daily'} sums")
    step = np.timedelta64(1, "h" if by_hour else "D")
    edges = np.append(table.index.to_numpy(), table.index.to_numpy()[-1] + step)
    read = table["ghi_kwh_m2"] - table["filled_kwh_m2"]
    source = "measured" if analysis.split == "measured" else "modelled"
    for values, colour, label in (
        (table["ghi_kwh_m2"], _GREY, "Filled gaps"),
        (read, _GLOBAL, "Global"),
        (read * table["diffuse_fraction"], _DIFFUSE, f"Diffuse ({source})"),
    ):
        heights = np.nan_to_num(np.append(values, 0))
        axes.fill_between(edges, heights, step="post", color=colour, label=label, linewidth=0)
    above = table["extraterrestrial_kwh_m2"]
    axes.plot(table.index + step.astype("m8[m]") / 2, above, "k", lw=1, label="Extraterrestrial")
    axes.set(ylabel="kWh/m² an hour" if by_hour else _DAILY_UNIT, ylim=0, xlim=edges[[0, -1]])
    _date_axis(axes)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def _hours(analysis: Results) -> Figure:
    figure, axes = _figure(analysis, "global irradiance by day and hour (grey: no reading)")
    table = analysis.hourly.tz_localize(None)
    watts = 1000 * table["ghi_kwh_m2"].where(table["coverage"] > 0)
    days = pd.date_range(table.index[0].normalize(), table.index[-1].normalize())
    grid = watts.groupby([table.index.hour, table.index.normalize()]).mean().unstack()
    first = dates.date2num(days[0])
    image = axes.imshow(
        grid.reindex(index=range(24), columns=days),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(first, first + len(days), 0, 24),
        cmap=colormaps["inferno"].with_extremes(bad=_GREY),
        vmin=0,
    )
    axes.set(ylabel=_hour_label(analysis), yticks=range(0, 25, 3))
    _date_axis(axes)
    figure.colorbar(image, label="W/m²")
    return figure


def _mean_year(analysis: Results) -> Figure:
    figure, panels = _figure(analysis, "the mean year and its annual cosine", 2)
    whole, mean = analysis.daily[analysis.daily["coverage"] >= WHOLE], analysis.mean_year
    for axes, name, column, label in (
        (panels[0], "ghi", "ghi_kwh_m2", f"Global [{_DAILY_UNIT}]"),
        (panels[1], "clearness", "clearness", "Clearness index $K_T$"),
    ):
        fit = analysis.fits[name]
        curve = f"{fit.mean:.3f} + {fit.amplitude:.3f} cos(2πn/365 + {fit.phase:.3f})"
        axes.plot(whole.index.day_of_year, whole[column], ".", color=_GREY, ms=3, label="Days")
        if mean["years"].max() > 1:
            axes.plot(mean[column], color=_GLOBAL, lw=1, label="Mean year")
        axes.plot(mean.index, fit(mean.index), "k", label=f"{curve}, R² = {fit.r2:.2f}")
        axes.set(ylabel=label, ylim=(0, 1 if name == "clearness" else None), xlim=(1, 366))
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    months = pd.date_range(str(MEAN_YEAR), periods=12, freq="MS")
    panels[1].set_xticks(months.day_of_year, months.strftime("%b"), ha="left")
    return figure


def _profiles(analysis: Results, profiles: pd.DataFrame) -> Figure:
    figure, axes = _figure(analysis, f"expected hourly profiles ({analysis.options.profile})")
    for day, watts in profiles.items():
        month = int(str(day)[:2])
        # Summer months are red and winter months blue; the second half of the year is dashed.
        colour = colormaps["turbo"](0.95 - abs(month - 6.5) / 6.2)
        axes.plot(watts.index + 0.5, watts, "-" if month < 7 else "--", color=colour, label=day)
    axes.set(xlabel=_hour_label(analysis), ylabel="Global [W/m²]", xticks=range(0, 25, 3))
    axes.set(xlim=(0, 24), ylim=0)
    figure.legend(loc="outside right center", title="Day", frameon=False)
    return figure


def _diffuse(analysis: Results) -> Figure:
    figure, axes = _figure(analysis, "measured diffuse fraction, and the hourly models")
    rows, k = scored_rows(analysis.hourly), np.linspace(0.001, 1, 200)
    size = 2 if len(rows) > 500 else 8
    axes.plot(rows["clearness"], rows["diffuse_fraction"], ".", color=_GREY, ms=size, label="Hours")
    for name, model in HOURLY_SPLITS.items():
        rmse = analysis.scores.loc[("hourly", name), "rmse_w_m2"]
        axes.plot(k, model(k), label=f"{name} (RMSE {rmse:.0f} W/m²)")
    axes.set(
        xlabel="Hourly clearness index", ylabel="Diffuse fraction", xlim=(0, 1), ylim=(0, 1.02)
    )
    axes.legend(loc="lower left", frameon=False)
    return figure


def figures(analysis: Results, profiles: pd.DataFrame) -> dict[str, Figure]:
    """The figures that the record allows, by file name."""
    made = {
        "sums.png": _sums(analysis),
        "expected_profiles.png": _profiles(analysis, profiles),
    }
    if len(analysis.daily) > _FEW_DAYS:
        made["hours.png"] = _hours(analysis)
    if analysis.fits:
        made["mean_year.png"] = _mean_year(analysis)
    if "hourly" in analysis.scores.index.get_level_values("period"):
        made["diffuse_fraction.png"] = _diffuse(analysis)
    return made


def save(figure: Figure, path: Path) -> None:
    with ignoring(UserWarning, "Glyph .* missing"):  # a name in a script that the font lacks
        figure.savefig(path, dpi=120)
