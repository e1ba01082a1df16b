"""Results: the output variables, and the NetCDF file that they are written to."""
