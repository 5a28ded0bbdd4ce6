"""The command that works on a station's record."""

from pathlib import Path
from typing import Annotated, Any

import typer

import terrain_sun as ts
from terrain_sun_cli.console import talking
from terrain_sun_cli.flags import Folder, Quiet, flags_of, keywords, last


def _figure(value: float | None, form: str) -> str:
    return "unknown" if value is None else format(value, form)


def _sum(kwh: float) -> str:
    return f"{kwh:.1f}" if kwh >= 1 else f"{kwh:.3f}"


def _lines(summary: dict[str, Any]) -> list[str]:
    record, readings, totals = summary["station"], summary["readings"], summary["totals"]
    columns = ", ".join(f"{key} from {name!r}" for key, name in record["columns"].items())
    lines = [
        f"{record['name']} ({record['format']}): {record['rows']} rows, one every "
        f"{record['step_seconds'] / 60:g} min, from {record['start']} to {record['end']}.",
        f"  In {record['units']}: {columns}.",
        # The serious findings have been shown as warnings.
        *(f"  {finding['message']}" for finding in record["findings"] if not finding["serious"]),
        f"Readings: {_sum(readings['sum_kwh_m2'])} kWh/m2. The first is "
        f"{readings['first_w_m2']:.1f} W/m2, the mean {readings['mean_w_m2']:.1f} and the highest "
        f"{readings['highest_w_m2']:.1f}.",
        f"Global: {_sum(totals['ghi_kwh_m2'])} kWh/m2, of which {totals['filled_kwh_m2']:.1f} "
        f"fills gaps. K_T: {_figure(totals['clearness'], '.3f')}. Diffuse fraction: "
        f"{_figure(totals['diffuse_fraction'], '.3f')} ({summary['split']}).",
    ]
    days = totals["days_left_out"]
    if days:
        lines.append(f"{days} days are too far from any reading to be filled, and are left out.")
    year = summary["mean_year"]["ghi_kwh_m2"]
    if year:
        months = ",".join(_figure(k, ".3f") for k in summary["mean_year"]["monthly_clearness"])
        lines.append(f"Mean year: {year:.0f} kWh/m2. Monthly K_T: {months}.")
    for name, fit in summary["fits"].items():
        lines.append(
            f"Annual cosine of {'K_T' if name == 'clearness' else 'kWh/m2 a day'}: "
            f"{fit['mean']:.3f} + {fit['amplitude']:.3f} cos(2 pi n/365 + {fit['phase']:.3f}), "
            f"R2 {_figure(fit['r2'], '.2f')}."
        )
    if summary["scores"]:
        lines.append("Diffuse models (MBE, MAE, RMSE in W/m2):")
    for row in summary["scores"]:
        errors = (f"{row[f'{score}_w_m2']:7.1f}" for score in ("mbe", "mae", "rmse"))
        lines.append(f"  {row['period']:8}{row['model']:22}{''.join(errors)}")
    return lines


@flags_of("analyse_station")
def station(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A table, a logger's file, a typical year, or a weather service's download.",
        ),
    ],
    output: Folder,
    day: Annotated[
        list[str] | None,
        typer.Option(
            metavar="DATE",
            help="A day whose hourly profile is wanted, as 03-21. May repeat. "
            "Default: one in each month.",
            show_default=False,
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace earlier results.")
    ] = False,
    quiet: Quiet = False,
    **flags: Any,
) -> None:
    """Check a record of measured radiation, and give its sums, clearness and mean year."""
    with talking(quiet) as console:
        folder = last(output, "-o", console.warn)
        analysis = ts.analyse_station(file, **keywords("analyse_station", flags, console.warn))
        summary = analysis.write(folder, days=day, overwrite=overwrite)
        written = f"Wrote in {folder}, with station.json: {', '.join(summary['files'])}."
        console.summary([*_lines(summary), written])
