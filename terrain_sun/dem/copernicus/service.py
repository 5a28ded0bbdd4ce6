"""Where the Copernicus DEM is served, and what its licence asks us to say."""

from __future__ import annotations

from terrain_sun.base.downloads.service import Credit, Service

SERVICE = Service(
    "copernicus",
    "The Copernicus DEM",
    "TERRAIN_SUN_COPERNICUS_URL",
    "https://copernicus-dem-{metres}m.s3.amazonaws.com",
)

# Article 6 of each licence prescribes both sentences for data that were adapted.
_NOTICE = (
    "Produced using {name} © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved. The "
    "organisations in charge of the Copernicus programme by law or by delegation do not incur any "
    "liability for any use of the {name}."
)
_LICENSED_AS = {"GLO-30": "Copernicus WorldDEM-30", "GLO-90": "Copernicus WorldDEM™-90"}


def credit(service: Service, product: str, tiles: int) -> Credit:
    data = f"Copernicus DEM {product}, from {tiles} {'tile' if tiles == 1 else 'tiles'}"
    return service.credit(data, _NOTICE.format(name=_LICENSED_AS[product]))
