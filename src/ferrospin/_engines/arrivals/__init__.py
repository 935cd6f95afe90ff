"""The engine for weak couplings, whose sweeps skip the edges that cannot open."""
