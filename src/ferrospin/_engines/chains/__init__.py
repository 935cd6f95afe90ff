"""Markov chains, which go on from a sample."""
