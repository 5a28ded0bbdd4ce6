"""Weather from loopback services gives back the sums that they sent, or a clear line."""

import json
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pvlib
import pytest
import servers
from servers import OVER_THE_SEA, WEB_PAGE, Answer, as_json, files_in, made_up_light, serving

import terrain_sun as ts
from terrains import lonlat, middle, placed

pytestmark = [
    pytest.mark.usefixtures("waits"),
    pytest.mark.filterwarnings("error::terrain_sun.TerrainSunWarning"),
]
SERVERS = {"pvgis": (servers.pvgis, "PVGIS"), "nasa-power": (servers.power, "NASA_POWER")}


def plain(lon=8.0, lat=45.0, size=3, cell=30):
    return placed(np.full((size, size), 250), lon, lat, cell)


def sums(weather, dem, period="total", **options):
    return ts.insolation(dem, period, weather=weather, **options).radiation.values


def sent_by_day(first, last, lon, lat, tz):
    """What the made-up services send, summed over local days [kWh/m2]."""
    hours = pd.date_range(f"{first} 00:30", f"{last} 23:30", freq="h", tz=tz)
    return made_up_light(hours.tz_convert("UTC"), lon, lat)[0].reshape(-1, 24).sum(1) / 1000


@pytest.mark.parametrize(
    ("name", "lon", "lat", "tz", "first", "last", "years"),
    [
        ("pvgis", 8.0, 45.0, "+01:00", "2020-01-01", "2020-01-03", {"2020"}),
        ("nasa-power", 8.0, 45.0, "+01:00", "2019-12-30", "2020-01-02", {"2019", "2020"}),
        ("pvgis", 174.8, -41.3, "+12:00", "2020-01-01", "2020-01-03", {"2019", "2020"}),
        ("nasa-power", -155.5, 19.6, "-10:00", "2020-12-29", "2020-12-31", {"2020", "2021"}),
    ],
)
def test_local_days_get_what_was_sent(monkeypatch, name, lon, lat, tz, first, last, years):
    with serving(*SERVERS[name], monkeypatch) as server:
        days = sums(name, plain(lon, lat), "daily", start=first, end=last)
    assert middle(days) == pytest.approx(sent_by_day(first, last, lon, lat, tz), rel=0.005)
    asked = [
        request.query.get("startyear") or request.query["start"] for request in server.requests
    ]
    assert sorted(start[:4] for start in asked) == sorted(years)


def test_no_margin_is_asked_for_beyond_the_last_year(monkeypatch):
    with serving(*SERVERS["pvgis"], monkeypatch) as server:
        days = sums(
            "pvgis", plain(-90, 19.6), "daily", start="2023-12-20", end="2023-12-31", tz="-08"
        )
    assert len(server.requests) == 1
    assert middle(days).min() > 2


def test_the_requests_are_those_of_pvlib(monkeypatch):
    days = {"start": "2020-06-01", "end": "2020-06-01"}
    with serving(*SERVERS["nasa-power"], monkeypatch) as server:
        sums("nasa-power", plain(), **days)
        pvlib.iotools.get_nasa_power(
            45.0, 8.0, "2020-01-01", "2020-12-31", ["ghi", "dhi"], url=server.url
        )
    assert server.requests[0].query == server.requests[1].query

    with serving(*SERVERS["pvgis"], monkeypatch) as server:
        sums("pvgis", plain(), **days)
        pvlib.iotools.get_pvgis_hourly(
            45.0, 8.0, 2020, 2020, usehorizon=False, url=f"{server.url}/"
        )
    ours, theirs = server.requests
    assert ours.path == theirs.path
    assert ours.query.items() <= theirs.query.items()
    assert ours.query["usehorizon"] == "0"


def test_powers_mean_year_is_that_of_ten(monkeypatch, tmp_path):
    def brightening(middles, lon, lat):
        return made_up_light(middles, lon, lat, 0.4 + 0.02 * (middles.year.to_numpy() - 2016))

    with serving(lambda request: servers.power(request, brightening), "NASA_POWER", monkeypatch):
        record = ts.run(plain(), tmp_path, weather="nasa-power", start="01-01", end="01-31")
    expected = sent_by_day("2022-01-01", "2022-01-31", 8, 45, "+01:00").sum() * 0.49 / 0.55
    assert record["maps"][0]["mean"] == pytest.approx(expected, rel=0.01)
    (credit,) = record["downloads"]
    assert "the mean of 2016 to 2025, at 45.00N 8.00E" in credit["data"]
    assert f"POWER Project's Hourly 2.9.8 version on {datetime.now(UTC):%Y/%m}" in credit["credit"]


def test_a_valley_is_shaded_once(monkeypatch):
    """A station in the DEM would have its horizon taken out, and so brighten the open ground."""
    heights = np.full((41, 41), 250.0)
    heights[24:31] = 400  # a wall south of the middle, where the service is asked
    with serving(*SERVERS["pvgis"], monkeypatch), pytest.warns(match="High ground at the edge"):
        total = sums("pvgis", placed(heights, 8, 45), start="2020-12-20", end="2020-12-22")[0]
    sent = sent_by_day("2020-12-20", "2020-12-22", 8, 45, "+01:00").sum()
    assert total[27, 20] == pytest.approx(sent, rel=0.005)
    assert total[20, 20] < 0.45 * sent


def test_a_wide_dem_is_asked_for_at_several_places_and_not_at_sea(monkeypatch, tmp_path):
    def answer(request):
        lon = float(request.query["lon"])
        if lon > 8.3:  # a lagoon, of which the DEM knows nothing
            return OVER_THE_SEA
        return servers.pvgis(request, lambda *at: made_up_light(*at, 0.55 + 0.2 * (lon - 8)))

    dem = placed(np.where(np.arange(95) < 19, 0, 250) * np.ones((9, 1)), 8, 45, 1000)
    options = {"weather": "pvgis", "start": "06-01", "end": "06-02"}
    with (
        serving(answer, "PVGIS", monkeypatch) as server,
        pytest.warns(ts.TerrainSunWarning, match="1 of 4 places are left out.*over the sea"),
    ):
        online = ts.insolation(dem, "total", **options).radiation.values
    asked = [float(request.query["lon"]) for request in server.requests]
    assert asked == pytest.approx([7.76, 8.0, 8.24, 8.48], abs=0.011)
    west, east = (online[0, 4, np.abs(lonlat(dem)[0][4] - lon).argmin()] for lon in asked[:3:2])
    assert east / west == pytest.approx((0.55 + 0.048) / (0.55 - 0.048), rel=0.005)

    with pytest.warns(ts.TerrainSunWarning, match="1 of 4 places"):
        record = ts.run(dem, tmp_path, offline=True, **options)
    assert record["maps"][0]["mean"] == pytest.approx(online.mean(), rel=1e-6)
    assert len(record["notes"]) == 1
    assert len(record["sky_details"]["stations"]) == 3


def test_a_doubt_that_all_places_raise_is_told_once(monkeypatch):
    def with_a_lost_day(middles, lon, lat):
        return np.where(middles.day_of_year == 137, 0, made_up_light(middles, lon, lat))

    with (
        serving(lambda request: servers.pvgis(request, with_a_lost_day), "PVGIS", monkeypatch),
        pytest.warns(ts.TerrainSunWarning, match=r"zero by day.*So too at 1 more") as told,
    ):
        ts.insolation(placed(np.full((3, 30), 250), 8, 45, 1000), weather="pvgis")
    assert len([one for one in told if one.category is ts.TerrainSunWarning]) == 1


def test_the_places_are_bounded(monkeypatch):
    with (
        serving(lambda _: OVER_THE_SEA, "PVGIS", monkeypatch) as server,
        pytest.warns(ts.TerrainSunWarning, match="no more than 25 places.*about 10. km apart"),
        pytest.raises(ts.InputError, match="does not cover"),
    ):
        sums("pvgis", plain(size=50, cell=10_000))
    assert len(server.requests) == 25


def test_points_are_asked_for_themselves(monkeypatch):
    points = iter([(6.5, 44.0), (6.501, 44.001), (9.5, 46.0)])
    with serving(*SERVERS["pvgis"], monkeypatch) as server:
        series = ts.at_points(
            plain(size=50, cell=10_000),
            points,
            "total",
            weather="pvgis",
            start="06-01",
            end="06-01",
        )
    assert [request.query["lon"] for request in server.requests] == ["6.5", "9.5"]
    sent = sent_by_day("2015-06-01", "2015-06-01", 9.5, 46, "+01:00").item()
    assert series.radiation[0, 2] == pytest.approx(sent, rel=0.005)


def changed(name, change):
    def answer(request):
        content = json.loads(SERVERS[name][0](request).body)
        change(content)
        return as_json(content)

    return answer


def cut_short(name):
    return lambda request: Answer(SERVERS[name][0](request).body[:50_000])


def dark(middles, lon, lat):
    return np.zeros((3, len(middles)))


POWER_REFUSES = as_json(
    {"header": "Failed", "messages": ["Please provide a correct end date"]}, 422
)


@pytest.mark.parametrize(
    ("name", "answer", "words"),
    [
        ("pvgis", lambda _: OVER_THE_SEA, "does not cover 45.00N 8.00E.*over the sea.*nasa-power"),
        ("pvgis", lambda _: Answer(WEB_PAGE), "a web page in place of JSON"),
        ("pvgis", lambda _: Answer(WEB_PAGE, 404), "HTTP 404.*TERRAIN_SUN_PVGIS_URL"),
        ("pvgis", lambda _: Answer(status=529), "overloaded"),
        ("pvgis", lambda _: as_json([1]), "JSON that holds no hourly radiation"),
        ("pvgis", cut_short("pvgis"), "cut short"),
        ("pvgis", lambda request: servers.pvgis(request, dark), "impossible mean radiation of 0"),
        (
            "pvgis",
            changed("pvgis", lambda reply: reply["outputs"]["tmy_hourly"].pop()),
            "cut short after 8759 hours",
        ),
        ("nasa-power", lambda _: Answer(status=429), "rate limit"),
        ("nasa-power", lambda _: POWER_REFUSES, "refuses 2020 at .*correct end date"),
        ("nasa-power", cut_short("nasa-power"), "cut short"),
        (
            "nasa-power",
            changed("nasa-power", lambda reply: reply["properties"]["parameter"].clear()),
            "without radiation",
        ),
    ],
)
def test_a_failure_is_one_line_and_leaves_nothing(monkeypatch, download_cache, name, answer, words):
    with (
        serving(answer, SERVERS[name][1], monkeypatch),
        pytest.raises(ts.TerrainSunError, match=words) as error,
    ):
        sums(name, plain(), year=None if name == "pvgis" else 2020)
    assert "\n" not in str(error.value)
    assert files_in(download_cache) == []


def test_months_that_are_not_out_yet_are_asked_for_again(monkeypatch, download_cache):
    def until_july(middles, lon, lat):
        return np.where(middles.month > 7, np.nan, made_up_light(middles, lon, lat))

    june = {"start": "2025-06-01", "end": "2025-06-02"}
    with serving(lambda one: servers.power(one, until_july), "NASA_POWER", monkeypatch) as server:
        with pytest.raises(ts.InputError, match="only from 2025-01-01 to 2025-07-31"):
            sums("nasa-power", plain(), year=2025)
        assert files_in(download_cache) == []
        early = sums("nasa-power", plain(), **june)
        assert np.array_equal(sums("nasa-power", plain(), offline=True, **june), early)
        server.answer = servers.power
        assert sums("nasa-power", plain(), start="2025-12-01", end="2025-12-02").min() > 1
        assert len(server.requests) == 3


def test_a_damaged_reply_in_the_cache_is_fetched_again(monkeypatch, download_cache):
    day = {"start": "06-01", "end": "06-01"}
    with serving(*SERVERS["pvgis"], monkeypatch) as server:
        first = sums("pvgis", plain(), **day)
        (reply,) = download_cache.rglob("*.json")
        reply.write_bytes(reply.read_bytes()[:999])
        assert np.array_equal(sums("pvgis", plain(), **day), first)
        sums("pvgis", plain(), **day)
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    ("options", "words", "requests"),
    [
        ({"year": 1999}, "has data from 2005 to 2023", 0),
        ({"year": 2199}, "has data from 2005 to 2023", 0),
        ({"year": 2024}, "between 2005 and 2023.*choose a `year`", 1),
        ({"lat": 45, "lon": 8}, "does not use `lat`", 0),
        ({"weather": ["pvgis", "log.csv"]}, "cannot be mixed", 0),
        ({"offline": True}, "lacks a typical year at 45.00N 8.00E from PVGIS", 0),
    ],
)
def test_refusals(monkeypatch, options, words, requests):
    with serving(*SERVERS["pvgis"], monkeypatch) as server, pytest.raises(ValueError, match=words):
        ts.insolation(plain(), **{"weather": "pvgis"} | options)
    assert len(server.requests) == requests


def real_reply(shared, name):
    return lambda _: Answer((shared / "weather" / "sites" / name).read_bytes())


def test_the_real_replies_of_pvgis(shared, monkeypatch):
    """Both were fetched with PVGIS's own horizon."""
    with serving(real_reply(shared, "pvgis_tmy.json"), "PVGIS", monkeypatch) as server:
        with pytest.warns(ts.TerrainSunWarning) as told:
            year = sums("pvgis", plain(), "annual")
        assert any("applied its own horizon" in str(one.message) for one in told)
        # The reply sums to 1435.9, but two of its days and some more hours are zero, and filled.
        assert 1435.9 < middle(year) < 1435.9 * 1.015

        server.answer = real_reply(shared, "pvgis_hourly.json")
        with pytest.warns(ts.TerrainSunWarning):
            january = sums("pvgis", plain(), start="2020-01-01", end="2020-01-31")
        assert middle(january) == pytest.approx(62.46, rel=0.005)
        with pytest.raises(ts.InputError, match=r"only from 2020-01-01 to .*cut short"):
            sums("pvgis", plain(), year=2020)


def test_the_real_replies_of_power(shared, monkeypatch):
    table = pd.read_csv(shared / "weather" / "sites" / "power_hourly.csv", skiprows=18)
    total = table.ALLSKY_SFC_SW_DWN.replace(-999, np.nan).to_numpy()[:8760]

    def answer(request):
        return servers.power(request, lambda *_: (total, None, None))

    with serving(answer, "NASA_POWER", monkeypatch) as server:
        year = sums("nasa-power", plain(14.3754, 35.9375), "annual", year=2025)
        assert middle(year) == pytest.approx(1894.2, rel=0.005)
        server.answer = real_reply(shared, "power_no_radiation.json")
        with pytest.raises(ts.RunError, match="a reply without radiation"):
            sums("nasa-power", plain(), year=2020)
