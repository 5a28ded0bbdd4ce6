"""Options of the answers for places and zones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from terrain_sun.options.declaration import OptionGroup, option, switch_option


@dataclass(frozen=True)
class PointsFolderOptions(OptionGroup):
    topic = "Output"

    charts: bool = switch_option("Draw a chart of the sun's paths at each point.", default=True)


@dataclass(frozen=True)
class ReportOptions(OptionGroup):
    topic = "Input"

    points: Any = option("FILE", "Named places, as CSV or GeoJSON.", accepts="Places | None")
    zones: Any = option(
        "FILE",
        "Polygons such as basins, parcels or roofs, as GeoJSON, GeoPackage or Shapefile.",
        accepts="Polygons | None",
    )
