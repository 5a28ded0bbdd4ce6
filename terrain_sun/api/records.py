"""What the functions that write files return. Each is a plain dict, typed for editors."""

from __future__ import annotations

from typing import Any, NotRequired, TypedDict


class MapRecord(TypedDict):
    """One layer for one period. The statistics are None if it is nodata everywhere."""

    layer: str
    period: str | None
    units: str
    files: list[str]
    bands: int
    minimum: float | None
    maximum: float | None
    mean: float | None


class RunRecord(TypedDict):
    """What ``run.json`` holds. Names in ``files`` are relative to the output folder."""

    format_version: int
    version: str
    finished: str
    input: dict[str, Any]
    options: dict[str, Any]
    sky_details: NotRequired[dict[str, Any]]
    sky_repeatable: NotRequired[bool]
    downloads: NotRequired[list[dict[str, Any]]]
    notes: list[str]
    clock: str
    timings: dict[str, float]
    tiles: dict[str, int]
    maps: list[MapRecord]
    report_inputs: list[MapRecord]
    files: list[str]
    signature: dict[str, Any] | None


class ShadowRecord(TypedDict):
    """A shadow's time and clock, the sun at the DEM's centre [degrees], and each layer's mean."""

    time: str
    clock: str
    sun_elevation: float
    sun_azimuth: float
    means: dict[str, float]
    downloads: NotRequired[list[dict[str, Any]]]


class LayerSummary(TypedDict):
    """One layer over all the days: its range among the points or zones.

    ``over`` is ``year`` for the mean of whole years, ``total`` for other days, and None for a
    layer without time.
    """

    layer: str
    units: str
    over: str | None
    minimum: float
    maximum: float


class LayerAtPoints(LayerSummary):
    """With its value at the first ten points."""

    first_points: dict[str, float | None]


class LayerInZones(LayerSummary):
    """With its value in the first ten zones, or bands of zones."""

    first_zones: dict[str, float | None]


class PointsRecord(TypedDict):
    """What ``points.json`` holds. ``left_out`` has a line on each point that was not computed."""

    format_version: int
    version: str
    input: dict[str, Any]
    options: dict[str, Any]
    sky_details: dict[str, Any]
    sky_repeatable: bool
    downloads: NotRequired[list[dict[str, Any]]]
    notes: list[str]
    clock: str
    points: int
    left_out: list[str]
    summary: list[LayerAtPoints]
    files: list[str]


class ZonesRecord(TypedDict):
    """What ``zones.json`` holds.

    ``series`` counts each band of each zone. ``remarks`` tell of zones that are not wholly covered.
    """

    format_version: int
    version: str
    input: dict[str, Any]
    options: dict[str, Any]
    sky_details: dict[str, Any]
    sky_repeatable: bool
    notes: list[str]
    clock: str
    downloads: NotRequired[list[dict[str, Any]]]
    zones: int
    series: int
    remarks: list[str]
    summary: list[LayerInZones]
    files: list[str]
