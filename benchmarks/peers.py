"""One day of potential radiation at one-hour steps, by each peer."""

import subprocess
import time

import numpy as np
import pandas as pd
import rasterio

from common import measure

DAYS = (80, 172, 355)


def date_of(day):
    return pd.Timestamp("2021-12-31") + pd.Timedelta(days=day)


def year_of(seconds):
    """A year's time from those of the three days."""
    return 365 * np.mean(seconds)


def _read(path):
    with rasterio.open(path) as file:
        return file.read(1, masked=True).astype(float).filled(np.nan)


class Grass:
    """Only r.sun and r.horizon are timed: not the import, slope and aspect, or the export."""

    def __init__(self, dem, folder):
        self._folder = folder
        subprocess.run(
            ["grass", "-e", "-c", dem, folder / "grass"], check=True, capture_output=True
        )
        self._do(f"r.in.gdal input='{dem}' output=dem; g.region raster=dem")
        self._do("r.slope.aspect elevation=dem slope=slope aspect=aspect")

    def _do(self, line):
        script = f"set -e; date +%s.%N >began; {line}; date +%s.%N >ended"
        mapset = self._folder / "grass" / "PERMANENT"
        measure("grass", mapset, "--exec", "bash", "-c", script, cwd=self._folder)
        began, ended = (float((self._folder / name).read_text()) for name in ("began", "ended"))
        return ended - began

    def horizons(self):
        seconds = self._do("r.horizon elevation=dem step=30 output=horizon")
        # r.sun shades cells whose horizon is negative, so those are raised to 0, untimed.
        clamp = 'r.mapcalc --o "$name = float(max($name, 0))"'
        self._do(f"for name in $(g.list raster pattern='horizon_*'); do {clamp}; done")
        return seconds

    def day(self, day, horizons=False):
        """Seconds, and kWh/m2."""
        seconds = self._do(
            f"r.sun --o elevation=dem slope=slope aspect=aspect day={day} step=1 nprocs=2 "
            "linke_value=0 beam_rad=beam" + " horizon_basename=horizon horizon_step=30" * horizons
        )
        self._do("r.out.gdal --o -c input=beam output=beam.tif")
        return seconds, _read(self._folder / "beam.tif") / 1000


def saga_day(dem, day, folder):
    """Seconds, and kWh/m2. A lumped transmittance of 100 % takes the atmosphere away.

    Debian's saga_cmd 8.5 ignores -DAY and takes the present date, so `faketime` sets that.
    """
    cost = measure(
        *("faketime", f"{date_of(day):%Y-%m-%d} 09:00"),
        *("saga_cmd", "--cores=2", "ta_lighting", 2, f"-GRD_DEM={dem}"),
        *(f"-GRD_DIRECT={folder / 'saga.sdat'}", f"-GRD_DIFFUS={folder / 'diffuse.sdat'}"),
        *("-LOCATION=1", "-PERIOD=1", f"-DAY={date_of(day):%Y-%m-%d}", "-HOUR_STEP=1"),
        *("-METHOD=2", "-LUMPED=100", "-LOCALSVF=0"),
    )
    return cost.seconds, _read(folder / "saga.sdat")


def doshade(heights, cell, elevation, azimuth):
    """Seconds, and the mask of PyPI's `insolation`."""
    from insolation import insolf

    sun = insolf.normalvector(90 - elevation, azimuth)
    began = time.perf_counter()
    mask = insolf.doshade(heights, cell, sun)
    return time.perf_counter() - began, mask
