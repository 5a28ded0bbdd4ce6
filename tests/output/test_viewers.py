"""Outputs in real QGIS and Chromium."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.image import imread

import terrain_sun as ts
from terrain_sun.engine.layers import PUBLIC_LAYERS
from terrain_sun.output.styles import RAMPS
from terrains import hills, placed
from viewers import chromium, system_python


def terrain():
    z = hills(60, 80, 600)
    z[:10, :10] = np.nan
    return placed(z, 9, 46, crs="EPSG:32632")


def test_every_kind_of_map_opens_styled_in_qgis(tmp_path):
    python, dem = system_python("qgis.core"), terrain()
    layers = [name for name in PUBLIC_LAYERS if name != "best_tilt"]
    ts.run(dem, tmp_path / "year", sky="esra", layers=layers)
    ts.run(dem, tmp_path / "days", periods="hourly,daily,total", end="01-02")
    ts.run(dem, tmp_path / "panel", surface="best-tilt", periods="annual")
    ts.write_shadow(dem, "2022-12-21T10:00", tmp_path / "shadow.tif")
    ts.report(tmp_path / "year")
    paths = [path for path in sorted(tmp_path.rglob("*.tif")) if path.name != "elevation.tif"]
    assert {path.stem.removesuffix("_annual") for path in paths} >= {*layers, "shadow", "extremes"}
    command = [python, Path(__file__).with_name("qgis_render.py"), *paths]
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    layers = json.loads(subprocess.run(command, capture_output=True, env=env).stdout)
    for path, layer in zip(paths, layers, strict=True):
        assert [layer[key] for key in ("valid", "crs", "nodata")] == [True, "EPSG:32632", True]
        assert layer["renderer"] == "singlebandpseudocolor"
        pixels = imread(f"{path}.png")[..., :3]
        assert (pixels[:38, :38] == 1).all(), f"nodata shows in {path}"
        assert np.ptp(pixels[42:], axis=-1).max() > 0.2, f"{path} is grey"
        assert pixels[42:].std((0, 1)).max() > 0.01, f"{path} is blank"
        if path.name.startswith("radiation"):
            assert layer["legend"][-1].endswith("kWh/m²")
        if path.name.startswith("flat_ratio"):
            assert float(layer["legend"][len(layer["legend"]) // 2]) == 1
        if path.name == "radiation_annual.tif":
            assert layer["begins"] == 2022


def test_ramps_are_matplotlibs():
    for name, colours in RAMPS.items():
        true = [to_hex(colour)[1:] for colour in colormaps[name](np.linspace(0, 1, 17))]
        assert colours.split() == true


def test_the_report_opens_in_chromium_without_errors_or_requests(tmp_path):
    browser = chromium()
    ts.run(terrain(), tmp_path, periods="monthly,hourly", start="06-21", end="07-01")
    page = ts.report(tmp_path, points={"<img src=x onerror=console.error(1)>": (9, 46)})
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom enable-logging=stderr"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path}/p"]

    def open_page():
        return subprocess.run(
            [*command, page.as_uri()], capture_output=True, text=True, timeout=120
        )

    shown = open_page()
    assert "Hour by hour" in shown.stdout
    assert "CONSOLE" not in shown.stderr
    # The page's own policy blocks and logs any request, so silence above means there was none.
    page.write_text(page.read_text("utf-8").replace("<h1>", '<img src="a.png"><h1>'), "utf-8")
    assert "CONSOLE" in open_page().stderr
