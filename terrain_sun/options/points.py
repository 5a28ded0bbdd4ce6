"""Options of the answers for places and zones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from terrain_sun.options.checks import one_of
from terrain_sun.options.declaration import OptionGroup, option, switch_option

HorizonMode = Literal["higher", "replace"]


@dataclass(frozen=True)
class IdOptions(OptionGroup):
    topic = "Points"

    id_column: str | None = option(
        "NAME",
        "The column or attribute that names each point. Default: one such as name or plot_id.",
        check=lambda value, keyword: str(value),
    )


@dataclass(frozen=True)
class HorizonOptions(OptionGroup):
    topic = "Points"

    horizon: Any = option(
        "FILE",
        "A measured horizon: a file of PVGIS's, or a table of azimuth and elevation in degrees. "
        "A point may name its own in a column horizon_file.",
        accepts="Horizon | None",
    )
    horizon_mode: HorizonMode = option(
        "RULE",
        "Whether the higher of a measured horizon and the DEM's counts, or the measured one alone.",
        default="higher",
        check=one_of(HorizonMode),
    )


@dataclass(frozen=True)
class PointsFolderOptions(OptionGroup):
    topic = "Output"

    charts: bool = switch_option("Draw a chart of the sun's paths at each point.", default=True)
    side_files: bool = switch_option(
        "Write each point's sun times, horizon and chart beside the series.", default=True
    )


@dataclass(frozen=True)
class ReportOptions(OptionGroup):
    topic = "Input"

    points: Any = option("FILE", "Named places, as CSV or GeoJSON.", accepts="Places | None")
    zones: Any = option(
        "FILE",
        "Polygons such as basins, parcels or roofs, as GeoJSON, GeoPackage or Shapefile.",
        accepts="Polygons | None",
    )
