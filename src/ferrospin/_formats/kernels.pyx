"""The compiled parts of the readers."""

include "scanner.pyx"
include "lookups.pyx"
