"""Graphs: the one canonical form, lattices, and the ways from other forms and labelled values."""
