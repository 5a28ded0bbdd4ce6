"""The diffuse share of global radiation, from the clearness index. Results lie from 0 to 1."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike


def _share(values: ArrayLike) -> np.ndarray:
    return np.asarray(np.clip(values, 0.0, 1.0))


def _pieces(x: np.ndarray, *pieces: tuple[np.ndarray, tuple[float, ...]]) -> np.ndarray:
    """The first polynomial whose condition holds."""
    values = [polyval(x, coefficients) for _, coefficients in pieces]
    return _share(np.select([condition for condition, _ in pieces], values, np.nan))


def _from_pvlib(model: Callable[..., dict], clearness: ArrayLike) -> np.ndarray:
    from pvlib.irradiance import get_extra_radiation

    # pvlib wants irradiance; with the sun at the zenith that is the clearness, scaled.
    ghi = np.maximum(np.asarray(clearness, float), 1e-12) * get_extra_radiation(1)
    return _share(model(ghi, 0.0, 1)["dhi"] / ghi)


def hourly_diffuse_erbs(clearness: ArrayLike) -> np.ndarray:
    """Erbs, Klein and Duffie (1982), computed by ``pvlib.irradiance.erbs``.

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.hourly_diffuse_erbs([0.4, 0.6]).round(2)
    array([0.84, 0.44])
    """
    from pvlib.irradiance import erbs

    return _from_pvlib(erbs, clearness)


def hourly_diffuse_orgill_hollands(clearness: ArrayLike) -> np.ndarray:
    """Orgill and Hollands (1977), computed by ``pvlib.irradiance.orgill_hollands``.

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.hourly_diffuse_orgill_hollands([0.4, 0.6]).round(2)
    array([0.82, 0.45])
    """
    from pvlib.irradiance import orgill_hollands

    return _from_pvlib(orgill_hollands, clearness)


def hourly_diffuse_reindl(clearness: ArrayLike) -> np.ndarray:
    """Reindl, Beckman and Duffie (1990), the form that needs only the clearness.

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.hourly_diffuse_reindl([0.4, 0.6]).round(2)
    array([0.78, 0.45])
    """
    k = np.asarray(clearness, float)
    return _pieces(k, (k <= 0.3, (1.020, -0.248)), (k < 0.78, (1.45, -1.67)), (k >= 0.78, (0.147,)))


def hourly_diffuse_karatasou(clearness: ArrayLike) -> np.ndarray:
    """Karatasou, Santamouris and Geros (2003), fitted in Athens.

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.hourly_diffuse_karatasou([0.4, 0.6]).round(2)
    array([0.69, 0.42])
    """
    k = np.asarray(clearness, float)
    return _pieces(k, (k <= 0.78, (0.9995, -0.05, -2.4156, 1.4926)), (k > 0.78, (0.20,)))


def hourly_diffuse_stauter_klein(clear_sky_index: ArrayLike) -> np.ndarray:
    """Stauter and Klein (1980). The argument is global over *clear-sky* global radiation.

    Their clear sky is Hottel's beam with Liu and Jordan's diffuse. The coefficients could not be
    confirmed against the paper; the three pieces do meet, to 0.005.

    Parameters
    ----------
    clear_sky_index : array_like
        Global over clear-sky global radiation.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.hourly_diffuse_stauter_klein([0.4, 1.0]).round(2)
    array([0.96, 0.36])
    """
    c = np.asarray(clear_sky_index, float)
    return _pieces(
        c, (c < 0.48, (1.0, -0.1)), (c < 1.10, (1.11, 0.0396, -0.789)), (c >= 1.10, (0.20,))
    )


def daily_diffuse_collares_pereira_rabl(clearness: ArrayLike) -> np.ndarray:
    """Collares-Pereira and Rabl (1979), for one day.

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.daily_diffuse_collares_pereira_rabl([0.4, 0.6]).round(2)
    array([0.77, 0.41])
    """
    k = np.asarray(clearness, float)
    return _pieces(
        k,
        (k <= 0.17, (0.99,)),
        # 21.865 also circulates, but only with 21.856 do the pieces meet at 0.75.
        (k <= 0.75, (1.188, -2.272, 9.473, -21.856, 14.648)),
        (k <= 0.80, (0.632, -0.54)),
        (k > 0.80, (0.2,)),
    )


def monthly_diffuse_collares_pereira_rabl(
    clearness: ArrayLike, sunset_hour_angle: ArrayLike
) -> np.ndarray:
    """Collares-Pereira and Rabl (1979), for a month whose mean day ends at that hour angle.

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.
    sunset_hour_angle : array_like
        That of the month's mean day [degrees].

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.monthly_diffuse_collares_pereira_rabl([0.4, 0.6], 90).round(2)
    array([0.5 , 0.36])
    """
    late = np.asarray(sunset_hour_angle, float) - 90
    wave = np.cos(np.radians(115 * np.asarray(clearness, float) - 103))
    return _share(0.775 + 0.00606 * late - (0.505 + 0.00455 * late) * wave)


def monthly_diffuse_liu_jordan(clearness: ArrayLike) -> np.ndarray:
    """Liu and Jordan (1960), as fitted by Klein (1977).

    It is usually quoted for a clearness of 0.3 to 0.7; that range could not be confirmed.

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.monthly_diffuse_liu_jordan([0.4, 0.6]).round(2)
    array([0.47, 0.29])
    """
    return _share(polyval(np.asarray(clearness, float), (1.390, -4.027, 5.531, -3.108)))


def monthly_diffuse_page(clearness: ArrayLike) -> np.ndarray:
    """1 - 1.13 K (Page 1961).

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.monthly_diffuse_page([0.4, 0.6]).round(2)
    array([0.55, 0.32])
    """
    return _share(1 - 1.13 * np.asarray(clearness, float))


def monthly_diffuse_greek(clearness: ArrayLike) -> np.ndarray:
    """A fit for Greece. Its attribution to Lalas et al. (1982) could not be confirmed.

    Parameters
    ----------
    clearness : array_like
        Global over extraterrestrial radiation on level ground, from 0 to 1.

    Returns
    -------
    numpy.ndarray
        The diffuse share of global radiation, from 0 to 1.

    Examples
    --------
    >>> from terrain_sun import formulas
    >>> formulas.monthly_diffuse_greek([0.4, 0.6]).round(2)
    array([0.54, 0.29])
    """
    return _share(polyval(np.asarray(clearness, float), (1.446, -2.965, 1.727)))
