"""Bounds and random trials, for what cannot be solved exactly."""
