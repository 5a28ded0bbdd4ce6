"""IOOS's compliance checker, which ships CF's table of standard names and UDUNITS."""

import netCDF4
import pytest
import xarray as xr

# Not a rule of CF, but of the checker, for any dimension that is named time. To obey it would
# declare the readings of a local clock to be UTC.
TIME_BY_NAME = "Coordinate variable 'time' should have standard_name='time', found: 'None'"


def findings(path):
    """All that the checker holds against a NetCDF file or a Zarr store, down to suggestions."""
    suite = pytest.importorskip("compliance_checker.suite").CheckSuite()
    suite.load_all_available_checkers()
    if path.suffix == ".zarr":
        with xr.open_dataset(path, engine="zarr", decode_cf=False) as store:
            for variable in store.variables.values():
                variable.attrs.pop("_CRS", None)  # GDAL's, which NetCDF cannot hold
                if "_FillValue" not in variable.attrs:
                    variable.encoding["_FillValue"] = None
            path = path.with_suffix(".copy.nc")
            store.to_netcdf(path)
    with netCDF4.Dataset(path) as file:
        ((results, crashes),) = suite.run_all(file, ["cf:1.10"]).values()
    assert not crashes
    failed = [result for result in results if result.value[0] != result.value[1]]
    return {message for result in failed for message in result.msgs or [result.name]}
