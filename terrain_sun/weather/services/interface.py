"""What each weather service must tell: how it is asked, and what its replies hold."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from terrain_sun.base.downloads.service import Service

Content = dict[str, Any]
"""A reply's JSON."""


class Place(NamedTuple):
    """In degrees, to two decimals."""

    longitude: float
    latitude: float

    def __str__(self) -> str:
        north_south = "N" if self.latitude >= 0 else "S"
        east_west = "E" if self.longitude >= 0 else "W"
        return f"{abs(self.latitude):.2f}{north_south} {abs(self.longitude):.2f}{east_west}"


class Request(NamedTuple):
    """``years`` are those asked for; a typical year has none."""

    path: str
    query: dict[str, Any]
    years: range

    @property
    def period(self) -> str:
        if not self.years:
            return "a typical year"
        first, last = self.years[0], self.years[-1]
        return str(first) if first == last else f"{first} to {last}"

    @property
    def hours(self) -> int:
        """How many a whole reply has."""
        if not self.years:
            return 8760
        return 24 * (date(self.years.stop, 1, 1) - date(self.years.start, 1, 1)).days


class Unusable(ValueError):
    """A reply is not what was asked for. The text says what it is instead."""


class WeatherService(ABC):
    """``spacing`` lies between the places asked [m]. ``years`` are the documented ones."""

    service: Service
    spacing: float
    most_places: int
    years: range

    @abstractmethod
    def year(self, place: Place, year: int) -> Request:
        """The hours of a year in UTC."""

    @abstractmethod
    def mean_year(self, place: Place) -> list[Request]:
        """What stands for the climate."""

    @abstractmethod
    def global_radiation(self, content: Content, request: Request) -> pd.Series:
        """By the hour, with NaN where the reply has none."""

    @abstractmethod
    def joined(self, contents: Sequence[Content], wanted: Callable[[str], bool]) -> Content:
        """Several replies as one, with the days that are ``wanted``, given as YYYYMMDD."""

    @abstractmethod
    def dataset(self, content: Content) -> str:
        """The name or version of the data in a reply."""

    @abstractmethod
    def credit(self, dataset: str, fetched: date) -> str:
        """The words that the service asks for."""

    def doubt(self, content: Content) -> str | None:
        """A warning about a reply that can still be used."""
        return None
