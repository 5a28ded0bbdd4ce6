"""Short, cited formulas of solar engineering that pvlib lacks.

Each takes numbers or arrays and gives a NumPy array; NaN in gives NaN out. Angles are in degrees,
days count from 1 on 1 January, hours are apparent solar time, and sums are in kWh/m2.
"""

from terrain_sun.formulas.diffuse import (
    daily_diffuse_collares_pereira_rabl,
    hourly_diffuse_erbs,
    hourly_diffuse_karatasou,
    hourly_diffuse_orgill_hollands,
    hourly_diffuse_reindl,
    hourly_diffuse_stauter_klein,
    monthly_diffuse_collares_pereira_rabl,
    monthly_diffuse_greek,
    monthly_diffuse_liu_jordan,
    monthly_diffuse_page,
)
from terrain_sun.formulas.extraterrestrial import (
    daily_extraterrestrial,
    day_length,
    hourly_extraterrestrial,
    representative_days,
    sunset_hour_angle,
)
from terrain_sun.formulas.fitting import AnnualCosine, Scores, fit_annual_cosine, scores
from terrain_sun.formulas.profiles import (
    profile_collares_pereira_rabl,
    profile_kaplanis,
    profile_liu_jordan,
)
from terrain_sun.formulas.spread import daily_clearness_bendt
from terrain_sun.formulas.sunshine import (
    clearness_angstrom_prescott,
    clearness_glover_mcculloch,
    clearness_hay,
    clearness_rietveld,
    clearness_tiwari,
)
from terrain_sun.formulas.tilted import TiltedSums, daily_beam_ratio, monthly_tilted

__all__ = [
    "AnnualCosine",
    "Scores",
    "TiltedSums",
    "clearness_angstrom_prescott",
    "clearness_glover_mcculloch",
    "clearness_hay",
    "clearness_rietveld",
    "clearness_tiwari",
    "daily_beam_ratio",
    "daily_clearness_bendt",
    "daily_diffuse_collares_pereira_rabl",
    "daily_extraterrestrial",
    "day_length",
    "fit_annual_cosine",
    "hourly_diffuse_erbs",
    "hourly_diffuse_karatasou",
    "hourly_diffuse_orgill_hollands",
    "hourly_diffuse_reindl",
    "hourly_diffuse_stauter_klein",
    "hourly_extraterrestrial",
    "monthly_diffuse_collares_pereira_rabl",
    "monthly_diffuse_greek",
    "monthly_diffuse_liu_jordan",
    "monthly_diffuse_page",
    "monthly_tilted",
    "profile_collares_pereira_rabl",
    "profile_kaplanis",
    "profile_liu_jordan",
    "representative_days",
    "scores",
    "sunset_hour_angle",
]
