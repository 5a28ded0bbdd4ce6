"""The folder that ``terrain-sun station`` writes."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from terrain_sun.analysis.station import plots
from terrain_sun.analysis.station.results import Results
from terrain_sun.base.errors import OutputError
from terrain_sun.output.folder import WORK, claimed, read_json, write_json
from terrain_sun.tables.write import write_csv

SUMMARY = "station.json"
# Not every record gives these, so those of an earlier analysis must not be left behind.
_OPTIONAL = ("split_scores.csv", "diffuse_fraction.png", "mean_year.png", "hours.png")


def _tables(analysis: Results, profiles: pd.DataFrame) -> dict[str, pd.DataFrame]:
    tables = {
        "hourly.csv": analysis.hourly,
        "daily.csv": analysis.daily.rename(index=lambda t: t.isoformat()[:10]),
        "monthly.csv": analysis.monthly.rename(index=lambda t: t.isoformat()[:7]),
        "mean_year_daily.csv": analysis.mean_year,
        "mean_year_monthly.csv": analysis.mean_months,
        "expected_profiles.csv": profiles.rename_axis(columns="day").unstack().to_frame("ghi_w_m2"),
    }
    if not analysis.scores.empty:
        tables["split_scores.csv"] = analysis.scores
    return {name: table.round(6).reset_index() for name, table in tables.items()}


def write_analysis(
    analysis: Results,
    profiles: pd.DataFrame,
    summary: dict[str, Any],
    folder: Path,
    overwrite: bool,
) -> dict[str, Any]:
    tables, figures = _tables(analysis, profiles), plots.figures(analysis, profiles)
    names = [*tables, *figures]
    summary = summary | {"files": names}
    with claimed(folder):
        for target in (folder / name for name in [SUMMARY, *names]):
            if target.resolve() == analysis.record.path:
                raise OutputError(
                    f"{target} is the station's own file: choose another `output` folder."
                )
            if target.exists() and not overwrite:
                raise OutputError(
                    f"{target} already exists: add `overwrite=True` to replace it, "
                    "or choose another folder with `output`."
                )
        earlier = (read_json(folder / SUMMARY) or {}).get("files", [])
        with tempfile.TemporaryDirectory(prefix=f"{WORK}-", dir=folder) as draft:
            for name, table in tables.items():
                write_csv(Path(draft, name), table)
            for name, figure in figures.items():
                plots.save(figure, Path(draft, name))
            # Without its summary, a half-replaced folder is not taken for a finished one.
            (folder / SUMMARY).unlink(missing_ok=True)
            for name in set(_OPTIONAL).intersection(earlier):
                (folder / name).unlink(missing_ok=True)
            for name in names:
                Path(draft, name).replace(folder / name)
        write_json(folder / SUMMARY, summary)
    return summary
