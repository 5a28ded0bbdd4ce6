"""Stand-ins on loopback for PVGIS, NASA POWER and the Copernicus buckets.

They answer as the services' documentation and real replies do.
"""

import json
import re
import threading
from contextlib import contextmanager, suppress
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pvlib
from affine import Affine
from rasterio.io import MemoryFile

WEB_PAGE = b"<!DOCTYPE html><html><body>Please log in</body></html>"
NO_SUCH_KEY = b"<?xml version='1.0'?><Error><Code>NoSuchKey</Code></Error>"


class Request(NamedTuple):
    path: str
    query: dict
    headers: dict


class Answer(NamedTuple):
    """``length`` is what the header promises. ``pace`` is the pause [s] after each byte."""

    body: bytes = b""
    status: int = 200
    headers: tuple = ()
    length: int | None = None
    pace: float = 0


SILENCE = Answer(status=0)


def as_json(content, status=200):
    return Answer(json.dumps(content).encode(), status)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, parts = self.server, urlsplit(self.path)
        request = Request(parts.path, dict(parse_qsl(parts.query)), dict(self.headers))
        server.requests.append(request)
        answer = server.answer(request)
        if answer is SILENCE:
            server.stopping.wait()
            return
        server.sent.append(len(answer.body))
        with suppress(OSError):  # the client has given up
            self.send_response(answer.status)
            for header in (("Content-Length", answer.length or len(answer.body)), *answer.headers):
                self.send_header(*header)
            self.end_headers()
            step = 1 if answer.pace else len(answer.body) or 1
            for start in range(0, len(answer.body), step):
                self.wfile.write(answer.body[start : start + step])
                server.stopping.wait(answer.pace)

    def log_message(self, *_):
        pass


@contextmanager
def serving(answer, service, monkeypatch):
    """Points a service, such as PVGIS, at a server whose ``answer`` a test may change."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
    server.answer, server.requests, server.sent = answer, [], []
    server.stopping, server.url = threading.Event(), f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setenv(f"TERRAIN_SUN_{service}_URL", server.url)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.stopping.set()
        server.shutdown()
        server.server_close()


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def made_up_light(middles, lon, lat, clearness=0.55):
    """Global, diffuse and beam normal [W/m2]. Clouds change from day to day."""
    sun, day = pvlib.solarposition, middles.day_of_year.to_numpy()
    hours = (
        middles.hour.to_numpy()
        + (middles.minute.to_numpy() + sun.equation_of_time_pvcdrom(day)) / 60
    )
    hour_angle = np.radians(15 * (hours - 12) + lon)
    up = np.cos(
        sun.solar_zenith_analytical(np.radians(lat), hour_angle, sun.declination_spencer71(day))
    ).clip(0)
    local_day = (middles + pd.Timedelta(hours=lon / 15)).day_of_year.to_numpy()
    total = 1367 * up * clearness * (1 + 0.25 * np.sin(local_day * 2.1))
    return total.round(2), (0.4 * total).round(2), (0.6 * total / np.maximum(up, 1e-3)).round(2)


def _hours(first, last):
    return pd.date_range(first, f"{last} 23:00", freq="h", tz="UTC")


def _keys(hours):
    """YYYYMMDD and HH. strftime takes ten times as long."""
    return [
        (text[:10].replace("-", ""), text[11:13])
        for text in hours.tz_localize(None).to_numpy().astype(str)
    ]


def pvgis(request, light=made_up_light):
    query = request.query
    lon, lat = float(query["lon"]), float(query["lat"])
    inputs = {
        "location": {"latitude": lat, "longitude": lon, "elevation": 250.0},
        "meteo_data": {"radiation_db": "PVGIS-ERA5", "use_horizon": query.get("usehorizon") != "0"},
    }
    if request.path == "/tmy":
        inputs["location"]["irradiance_time_offset"] = 0.5
        hours = _hours("2015-01-01", "2015-12-31")
        columns = light(hours + pd.Timedelta("30min"), lon, lat)
        rows = [
            {"time(UTC)": f"{day}:{hour}00", "G(h)": total, "Gb(n)": normal, "Gd(h)": diffuse}
            for (day, hour), total, diffuse, normal in zip(_keys(hours), *columns, strict=True)
        ]
        months = [{"month": month, "year": 2015} for month in range(1, 13)]
        outputs = {"months_selected": months, "tmy_hourly": rows}
    else:
        if not 2005 <= int(query["startyear"]) <= 2023:
            said = "startyear: Incorrect value. Please, enter an integer between 2005 and 2023."
            return as_json({"message": said, "status": 400}, 400)
        inputs["mounting_system"] = {"fixed": {"slope": {"value": float(query["angle"])}}}
        hours = _hours(f"{query['startyear']}-01-01", f"{query['endyear']}-12-31")
        columns = light(hours + pd.Timedelta("30min"), lon, lat)[:2]
        rows = [
            {"time": f"{day}:{hour}30", "Gb(i)": total - sky, "Gd(i)": sky, "Gr(i)": 0, "Int": 0}
            for (day, hour), total, sky in zip(_keys(hours), *columns, strict=True)
        ]
        outputs = {"hourly": rows}
    return as_json({"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}})


OVER_THE_SEA = as_json(
    {"message": "Location over the sea. Please, select another location", "status": 400}, 400
)


def power(request, light=made_up_light):
    query = request.query
    lon, lat = float(query["longitude"]), float(query["latitude"])
    hours = _hours(query["start"], query["end"])
    total, diffuse, _ = light(hours + pd.Timedelta("30min"), lon, lat)
    columns = {"ALLSKY_SFC_SW_DWN": total, "ALLSKY_SFC_SW_DIFF": diffuse}
    keys = [day + hour for day, hour in _keys(hours)]
    parameters = {
        name: dict(zip(keys, np.nan_to_num(columns[name], nan=-999).tolist(), strict=True))
        for name in query["parameters"].split(",")
        if columns[name] is not None
    }
    header = {
        "title": "NASA/POWER Source Native Resolution Hourly Data",
        "api": {"version": "v2.9.8", "name": "POWER Hourly API"},
        "fill_value": -999.0,
        "time_standard": query.get("time-standard", "lst").upper(),
        "start": query["start"],
        "end": query["end"],
    }
    return as_json(
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [lon, lat, 4.38]},
            "properties": {"parameter": parameters},
            "header": header,
            "messages": [],
            "parameters": {name: {"units": "Wh/m^2"} for name in parameters},
            "times": {"data": 0.8, "process": 0.03},
        }
    )


def tile_name(west, south, code=10):
    north_south, east_west = "N" if south >= 0 else "S", "E" if west >= 0 else "W"
    square = f"{north_south}{abs(south):02}_00_{east_west}{abs(west):03}_00"
    return f"Copernicus_DSM_COG_{code}_{square}_DEM"


def tile_bytes(heights_at, west, south, rows, driver="COG"):
    """As the bucket's readme lays a tile out: centres on its west and north edges."""
    equatorward = min(abs(south), abs(south + 1))
    wider = (1, 1.5, 2, 3, 5, 10)[np.searchsorted([50, 60, 70, 80, 85], equatorward, "right")]
    columns = round(rows / wider)
    lon, lat = west + np.arange(columns) / columns, south + 1 - np.arange(rows)[:, None] / rows
    corner = Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / rows, south + 1 + 0.5 / rows)
    layout = {"crs": "EPSG:4326", "transform": corner, "compress": "deflate", "predictor": 3}
    if driver == "COG":
        overviews = 3 if rows == 3600 else 2
        layout |= {"blocksize": 1024, "overview_count": overviews, "resampling": "average"}
        layout |= {"predictor": "FLOATING_POINT", "level": 1}
    with MemoryFile() as memory:
        with memory.open(driver, columns, rows, 1, dtype="float32", **layout) as file:
            file.update_tags(AREA_OR_POINT="Point")
            file.write(np.broadcast_to(np.float32(heights_at(lon, lat)), (rows, columns)), 1)
        return memory.read()


class Copernicus:
    """Both buckets under one address. Squares are (west, south).

    A tile of GLO-30 has ``rows`` rows, where the real one has 3600. Fewer keep a test quick.
    """

    def __init__(self, heights_at, glo30=(), glo90=(), rows=600, listed=True, driver="COG"):
        self.listed = listed
        self.tiles = {tile_name(*square): (*square, rows) for square in glo30}
        self.tiles |= {tile_name(*square, 30): (*square, rows // 3) for square in glo90}
        self.content = cache(lambda name: tile_bytes(heights_at, *self.tiles[name], driver))

    def __call__(self, request):
        if request.path == "/tileList.txt" and self.listed:
            return Answer("".join(f"{name}\r\n" for name in self.tiles).encode())
        named = re.fullmatch(r"/(\w+)/\1\.tif", request.path)
        if not named or named[1] not in self.tiles:
            return Answer(NO_SUCH_KEY, 404)
        content = self.content(named[1])
        if "Range" not in request.headers:
            return Answer(content)
        start, end = map(int, re.findall(r"\d+", request.headers["Range"]))
        part = content[start : end + 1]
        stated = f"bytes {start}-{start + len(part) - 1}/{len(content)}"
        return Answer(part, 206, (("Content-Range", stated),))
