"""Exact sums over the states of narrow graphs."""
