"""The compiled parts of this package."""

include "shelter.pyx"
include "sharing.pyx"
include "progress.pyx"
