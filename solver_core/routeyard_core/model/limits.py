"""The largest problem that is accepted. All are far above real use."""

MOST_ORDERS = 200_000
MOST_LOCATIONS = 250_000
MOST_DEPOTS = 1_000
MOST_VEHICLES = 200_000
MOST_DAYS = 1_000
MOST_THREADS = 1_024
LARGEST_NUMBER = 1e12
