"""How to read the DEM, and what stands on it and around it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, get_args

from terrain_sun.base.errors import OptionError
from terrain_sun.base.units import METRES_PER, unit_named
from terrain_sun.options.checks import number_from, one_of, whole_number_from
from terrain_sun.options.declaration import OptionGroup, option, switch_option

HeightUnit = Literal["m", "ft", "us-ft", "dm", "cm", "mm", "km"]
Packing = Literal["mapbox", "terrarium"]


def _crs(value: Any, keyword: str) -> str:
    from terrain_sun.base.crs import crs_text, parse_crs

    return crs_text(parse_crs(value, f"`{keyword}`"))


def _numbers(values: Any) -> tuple[float, ...]:
    import numpy as np

    try:
        words: list[Any] = []
        for item in np.ravel(np.asarray(values, object)):
            words += item.split(",") if isinstance(item, str) else [item]
        if words:
            return tuple(float(word) for word in words)
    except (TypeError, ValueError):
        pass
    raise OptionError(f"Cannot read `nodata` {values!r}: give a number, or several with commas.")


def _fill_values(values: Any, keyword: str) -> float | str:
    """One number, or several as text with commas: the forms that run.json holds."""
    numbers = _numbers(values)
    return numbers[0] if len(numbers) == 1 else ",".join(map(repr, numbers))


def _height_unit(value: Any, keyword: str) -> str:
    unit = unit_named(str(value))
    if unit is None:
        raise OptionError(f"Unknown `{keyword}` {value!r}: choose from {', '.join(METRES_PER)}.")
    return unit


@dataclass(frozen=True)
class InputOptions(OptionGroup):
    topic = "Input"

    crs: str | None = option(
        "CRS",
        "The DEM's CRS, such as EPSG:32632, if it has none or a wrong one.",
        check=_crs,
        accepts="CrsLike | None",
    )
    band: int | None = option(
        "N", "The band that holds the heights, counted from 1.", check=whole_number_from(1, 65535)
    )
    variable: str | None = option(
        "NAME",
        "The NetCDF variable, GeoPackage table or XYZ column that holds the heights.",
        check=lambda value, _: str(value),
    )
    nodata: float | str | None = option(
        "VALUE",
        "Fill values that the file does not declare, as they are stored, such as -9999,0.",
        check=_fill_values,
        accepts="Numbers | None",
        repeats="commas",
    )
    z_unit: HeightUnit | None = option(
        "UNIT",
        "The unit of the stored heights. Default: the file's own, or else metres.",
        check=_height_unit,
        choices=get_args(HeightUnit),
    )
    sea_level: float | None = option(
        "METRES",
        "Lift all lower ground, such as the sea floor, to this height in metres.",
        check=number_from(-11_000, 9000),
    )
    packing: Packing | None = option(
        "NAME",
        "How heights are packed into the red, green and blue of a DEM or context that is an image.",
        check=one_of(Packing),
    )
    trust_tiles: bool = switch_option(
        "Join tiles even where their heights disagree. In an overlap the first by name wins."
    )
    offline: bool = switch_option(
        "Never use the network: take copernicus, pvgis and nasa-power from the cache alone."
    )

    def check_together(self) -> None:
        if self.packing and self.band:
            raise OptionError("`packing` reads three bands as one: leave out `band`.")

    def record(self) -> dict[str, Any]:
        """Without those that change no height, so that a stored run may go on with them."""
        left_out = ("trust_tiles", "offline")
        return {name: value for name, value in super().record().items() if name not in left_out}

    @property
    def voids(self) -> tuple[float, ...]:
        """Stored numbers that are void, as well as those that the file declares."""
        return () if self.nodata is None else _numbers(self.nodata)


@dataclass(frozen=True)
class TerrainOptions(OptionGroup):
    topic = "Input"

    area: Any = option(
        "BOX|FILE",
        "Compute only in a box, W,S,E,N[,CRS], or in a file's polygons. All the DEM shades.",
        accepts="Polygons | Sequence[Polygons] | None",
        repeats="list",
    )
    context: Any = option(
        "DEM",
        "A wider, coarser DEM in any CRS, for the far horizon, or copernicus to download one. "
        "Of several, the finest.",
        accepts="Raster | None",
        repeats="list",
    )
    canopy: Any = option(
        "FILE",
        "Heights of trees or buildings above the ground, which shade it. Of several, the highest.",
        accepts="Raster | None",
        repeats="list",
    )
