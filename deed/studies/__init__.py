"""Many solves at once: batches, rolling horizons, sweeps of demand and the papers' cases."""
