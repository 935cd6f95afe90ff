"""The compiled parts of this package."""

include "rare_flips.pyx"
include "tallies.pyx"
include "annealer.pyx"
include "cooling.pyx"
