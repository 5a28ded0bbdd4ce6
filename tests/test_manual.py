"""The manual's examples run, and its links lead somewhere."""

import inspect
import re
import runpy
import shlex
import shutil
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pyogrio.raw
import pytest
import shapely
from typer.testing import CliRunner

from terrain_sun_cli.main import app
from terrains import hills, placed, saved

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
LON, LAT = 21.75, 38.22


def write_weather(folder):
    times = pd.date_range("2021-01-01 00:30", periods=8760, freq="h", tz="Etc/GMT-2")
    up = np.sin(np.radians(pvlib.solarposition.ephemeris(times, LAT, LON).elevation))
    ghi = (800 * up.clip(0)).round(1)
    ends = (times + pd.Timedelta("30min")).tz_convert("Europe/Athens").tz_localize(None)
    pd.DataFrame({"time": ends, "GHI": ghi.to_numpy()}).to_csv(folder / "log.csv", index=False)
    (folder / "stations.csv").write_text(
        f"name,file,lon,lat,station_tz\nPatras,log.csv,{LON},{LAT},Europe/Athens\n"
    )
    rows = [
        f"2021,{t.month},{t.day},{t.hour + 1},0,?" + ",0" * 7 + f",{g},0,{g}" + ",0" * 19
        for t, g in ghi.items()
    ]
    head = [f"LOCATION,Athens,-,GRC,IWEC,0,{LAT},{LON},2.0,15", "DESIGN CONDITIONS,0"]
    head += ["COMMENTS 1,"] * 5
    lines = [*head, "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31", *rows]
    (folder / "athens.epw").write_text("\n".join(lines))


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """Small stand-ins for the files that the examples name."""
    folder = tmp_path_factory.mktemp("inputs")
    shutil.copytree(ROOT / "data", folder / "data")
    (folder / "tiles").mkdir()
    where = {"lon": LON, "lat": LAT, "crs": "EPSG:32634"}
    dem = placed(hills(36, 36, 60), **where)
    for name in ("dem", "lidar", "greece"):
        saved(dem, folder / f"{name}.tif")
    saved(dem[:20], folder / "tiles" / "north.tif")
    saved(dem[20:], folder / "tiles" / "south.tif")
    saved(dem.copy(data=dem.values % 5), folder / "trees.tif")
    saved(placed(hills(36, 36, 60), cell=300, **where), folder / "srtm.tif")
    head = "ncols 36\nnrows 36\nxllcorner 500000\nyllcorner 5000000\ncellsize 30"
    np.savetxt(folder / "dem.asc", dem, "%d", header=head, comments="")
    (folder / "places.csv").write_text(f"name,lon,lat\nPatras,{LON},{LAT}\n")
    site = np.array([shapely.Point(LON, LAT).buffer(0.003).wkb], object)
    pyogrio.raw.write(folder / "site.gpkg", site, [], [], geometry_type="Polygon", crs="EPSG:4326")
    write_weather(folder)
    return folder


def own_inputs(page, folder, monkeypatch):
    """Calls ``write`` of manual/<page>.py, if there is one. It may yield, to keep a server up."""
    script = ROOT / "tests" / "manual" / f"{page.stem.replace('-', '_')}.py"
    if not script.exists():
        return nullcontext()
    write = runpy.run_path(str(script))["write"]
    arguments = (folder, monkeypatch)[: len(inspect.signature(write).parameters)]
    if inspect.isgeneratorfunction(write):
        return contextmanager(write)(*arguments)
    return nullcontext(write(*arguments))


def run_commands(text):
    for line in text.replace("\\\n", " ").splitlines():
        if words := shlex.split(line, comments=True):
            assert words[0] == "terrain-sun"
            if "-o" in words and "--resume" not in words:
                shutil.rmtree(words[words.index("-o") + 1], ignore_errors=True)
            result = CliRunner().invoke(app, words[1:], catch_exceptions=False)
            assert result.exit_code == 0, f"{line}\n{result.output}"


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if EXAMPLE.search(page.read_text("utf-8"))],
    ids=lambda p: p.name,
)
def test_examples_run(page, inputs, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(inputs, tmp_path / "here"))
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {}
    with own_inputs(page, Path.cwd(), monkeypatch):
        for language, text in EXAMPLE.findall(page.read_text("utf-8")):
            if language == "sh":
                run_commands(text)
            else:
                exec(text, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
