"""The station's names under the module name that they had in the first release."""

from terrain_sun.analysis.station.climate import StationAnalysis
from terrain_sun.api.station import analyse_station
from terrain_sun.options.weather import StationOptions

__all__ = ["StationAnalysis", "StationOptions", "analyse_station"]
