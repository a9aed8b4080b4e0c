"""The reports of sweeps and tunings."""
