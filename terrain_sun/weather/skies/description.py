"""What run.json says of a station.

An unfinished run holds only a hash of this, and resumes only if the hash is the same. So for the
files that the first release could read, it must stay as that release wrote it, to the letter: the
keys, their order, and the wording of the findings. New facts belong in the run's notes.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from terrain_sun.weather.record import Record

# The first release read these as plain tables, given the right options.
_ONCE_PLAIN = (
    "NSRDB",
    "NASA POWER",
    "Open-Meteo",
    "DWD",
    "MeteoSwiss",
    "Météo-France",
    "GeoSphere",
)


def _with_flags(message: str) -> str:
    return re.sub(r"`(\w+)`", lambda found: "--" + found[1].replace("_", "-"), message)


def describe(record: Record) -> dict[str, Any]:
    findings = [found._replace(message=_with_flags(found.message)) for found in record.findings]
    if record.format == "EPW" and record.stamp == "end":
        # The first release described pvlib's stamps, which are at the starts of the same intervals.
        record = replace(record, stamp="start")
        findings = [
            found._replace(
                message=found.message.replace("stamps at the end", "stamps at the start")
            )
            for found in findings
        ]
    if record.format in _ONCE_PLAIN and record.path and record.path.suffix.lower() != ".json":
        record = replace(record, format="CSV")
    return replace(record, findings=tuple(findings)).describe()
