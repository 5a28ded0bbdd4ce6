"""The variables of many sources, each read by its format's module."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from terrain_sun.base.errors import InputError, TerrainSunError
from terrain_sun.weather.grids.files.find import GridSource
from terrain_sun.weather.grids.files.variable import Contents, Wanted
from terrain_sun.weather.grids.mesh import Mesh


@contextmanager
def reading(file: str) -> Iterator[None]:
    """Turns the many ways in which libraries fail on a broken file into one line."""
    try:
        yield
    except TerrainSunError:
        raise
    except (OSError, RuntimeError, ValueError, KeyError) as error:
        reason = " ".join(str(getattr(error, "strerror", None) or error).split())[:100]
        raise InputError(
            f"Cannot read {file} ({reason}): if it was cut short or changed, fetch it again."
        ) from error


def label_of(source: GridSource) -> str:
    if source.format == "xarray":
        return f"the {type(source.content).__name__}"
    return str(source.content.name)


def _contents_of(source: GridSource, wanted: Wanted) -> Contents:
    file = label_of(source)
    with reading(file):
        if source.format == "grib":
            from terrain_sun.weather.grids.files.grib import grib_contents

            return grib_contents(source.content, file, wanted)
        if source.format == "geotiff":
            from terrain_sun.weather.grids.files.geotiff import geotiff_contents

            return geotiff_contents(source.content, file, wanted)
        from terrain_sun.weather.grids.files.cf import cf_contents

        return cf_contents(source, file, wanted)


def list_contents(sources: Sequence[GridSource], wanted: Wanted) -> Contents:
    """Variables on the same nodes share one mesh, so that thousands of files take little memory."""
    contents = Contents()
    meshes: list[Mesh] = []
    for source in sources:
        found = _contents_of(source, wanted)
        contents.names += [name for name in found.names if name not in contents.names]
        for variable in found.variables:
            mesh = next((one for one in meshes if one.same_as(variable.mesh)), None)
            if mesh is None:
                mesh = variable.mesh
                meshes.append(mesh)
            contents.variables.append(replace(variable, mesh=mesh))
    return contents
