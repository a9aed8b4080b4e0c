"""Travel on real roads: matrices and lines from OSRM. There is no default server."""
