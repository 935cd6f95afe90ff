"""Engines for models that are no ferromagnets: coupling from the past on single spins, and on blocks."""
