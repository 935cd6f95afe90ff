"""The package's compiled insides, laid open for tests and benchmarks. `support.probes` builds this."""

include "random_numbers.pyx"
include "expiry.pyx"
include "tuning.pyx"
include "leaves.pyx"
include "arrivals.pyx"
