"""The report on a finished run."""

from __future__ import annotations

from pathlib import Path

from terrain_sun.analysis.report.folder import write_report
from terrain_sun.api.keywords import known_keywords, reporting_to, takes_options
from terrain_sun.api.types import FilePath, OnProgress
from terrain_sun.options.checks import path
from terrain_sun.options.output import FileOptions
from terrain_sun.options.points import IdOptions, ReportOptions


@takes_options
def report(folder: FilePath, *, progress: OnProgress | None = None, **options: object) -> Path:
    """Sum up a finished run on one HTML page: the twin of ``terrain-sun report``.

    The tables go beside the page as CSV, in the folder ``report``, in the units of the run. An
    earlier report is replaced.

    Parameters
    ----------
    folder : FilePath
        The folder that ``run`` wrote.
    progress : callable, optional
        Called with a ``Progress`` as the work goes on.
    **options

    Returns
    -------
    pathlib.Path
        The page.

    Examples
    --------
    >>> import terrain_sun as ts
    >>> _ = ts.run("data/jacksboro.tif", "valley")
    >>> ts.report("valley", points="data/places.csv").name
    'report.html'
    """
    keywords = known_keywords(report, options)
    checked = ReportOptions.from_keywords(keywords)
    overwrite = FileOptions.from_keywords(keywords).overwrite
    encoding, id_column = keywords.get("encoding"), IdOptions.from_keywords(keywords).id_column
    with reporting_to(progress) as tell:
        return write_report(path(folder, "folder"), checked, encoding, id_column, overwrite, tell)
