"""What is known of a service before it is asked: its name, its address and its manners."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict
from urllib.parse import urlsplit

from terrain_sun.base.errors import OptionError

COPERNICUS = "copernicus"
WEATHER_SERVICES = ("pvgis", "nasa-power")

_NETWORK_PATH = re.compile(
    r"(https?|ftp|s3|gs|az|oss)://|/vsi(curl|s3|gs|az|adls|oss|swift|webhdfs)", re.IGNORECASE
)


class Credit(TypedDict):
    """What run.json says of data that came from a service."""

    service: str
    address: str
    data: str
    credit: str


def credit_line(credit: Credit) -> str:
    return f"{credit['data']}. {credit['credit']}"


def acknowledged(credits: list[Credit]) -> dict[str, str]:
    """The credits as attributes of an array, under the name that ACDD gives them."""
    return {"acknowledgement": " ".join(map(credit_line, credits))} if credits else {}


@dataclass(frozen=True)
class Service:
    """Times are in seconds.

    ``variable`` is the environment variable that names a mirror, unless there is a ``fixed_url``.
    ``waits`` come before each new try when the service is busy, and ``pause`` between any two
    requests. A request is given up after ``silence`` without a byte, or after ``longest`` in all.
    """

    name: str
    title: str
    variable: str
    public_url: str
    waits: tuple[float, ...] = (1, 2, 4)
    pause: float = 0
    silence: float = 30
    longest: float = 300
    fixed_url: str = ""

    @property
    def url(self) -> str:
        """Without a closing slash."""
        url = self.fixed_url or os.environ.get(self.variable, "").strip() or self.public_url
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or "?" in url:
            raise OptionError(
                f"{self.variable} is no usable address: give one like {self.public_url}, or "
                "unset it."
            )
        return url.rstrip("/")

    @property
    def is_mirror(self) -> bool:
        return self.url != self.public_url

    @property
    def address(self) -> str:
        """The URL as messages and run.json show it, without a user's name and password."""
        return re.sub(r"//[^/]*@", "//", self.url, count=1)

    def credit(self, data: str, credit: str) -> Credit:
        return {"service": self.name, "address": self.address, "data": data, "credit": credit}


def is_named(value: Any, name: str) -> bool:
    """Whether the user's word means the service, and not a file or folder of that name."""
    if not isinstance(value, str) or value.lower() != name:
        return False
    path = Path(value)
    if not path.is_dir():
        return not path.exists()
    # `weather="pvgis"` with the output folder pvgis must still mean the service a second time.
    shown = {entry.name for entry in path.iterdir() if not entry.name.startswith(".")}
    if name == "pvgis" and Path("points.json").exists():
        return True  # it is the folder of horizons that `points` wrote here
    return not shown or bool(shown & {"run.json", "points.json", "zones.json"})


def refuse_addresses(*inputs: Any) -> None:
    """For `offline`: GDAL would fetch these itself, past the cache."""
    for one in inputs:
        if isinstance(one, list | tuple):
            refuse_addresses(*one)
        elif isinstance(one, str) and _NETWORK_PATH.search(one) and not os.path.exists(one):  # noqa: PTH110
            raise OptionError(
                "An input is an address on the network, which is never cached: download the "
                "file, or leave out `offline=True`."
            )
