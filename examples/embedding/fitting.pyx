# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, freethreading_compatible=True
"""The maximum-likelihood coupling of one observed state, by stochastic approximation.

The slope of the log-likelihood is S(observed) - E[S], where S is the sum of s_u s_v over the edges. One
exact sample gives an unbiased estimate of it, so each step draws one and moves the coupling a little.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int8_t, int32_t, uint64_t

from ferrospin_capi cimport (
    FERROSPIN_PAUSED,
    ferrospin_check,
    ferrospin_import,
    ferrospin_sampler,
    ferrospin_sampler_create,
    ferrospin_sampler_draw,
    ferrospin_sampler_free,
    ferrospin_sampler_set_couplings,
)

ferrospin_import()


cdef double mean_agreement(const int32_t[:, ::1] edges, const int8_t* spins) noexcept nogil:
    cdef Py_ssize_t e, total = 0
    for e in range(edges.shape[0]):
        total += spins[edges[e, 0]] * spins[edges[e, 1]]
    return <double>total / edges.shape[0]


cdef int draw(ferrospin_sampler* sampler, int8_t* spins) except -1 nogil:
    """One sample, in pieces of a million edge updates so that Ctrl-C gets through."""
    cdef int status = FERROSPIN_PAUSED
    while status == FERROSPIN_PAUSED:
        status = ferrospin_check(ferrospin_sampler_draw(sampler, spins, NULL, 1_000_000))
        with gil:
            PyErr_CheckSignals()
    return 0


def fit_coupling(const int32_t[:, ::1] edges, const int8_t[::1] observed, int steps, uint64_t seed):
    """`edges` is the array of a `ferrospin.Graph`, and `observed` has a spin for each vertex."""
    cdef Py_ssize_t n = observed.shape[0], m = edges.shape[0]
    if n == 0 or m == 0:
        raise ValueError("a coupling cannot be fitted without edges and spins")
    cdef int8_t[::1] spins = observed.copy()
    cdef double target, coupling = 0
    cdef int step
    cdef ferrospin_sampler* sampler = NULL
    ferrospin_check(ferrospin_sampler_create(&sampler, n, m, &edges[0, 0], &coupling, 1, NULL, 0, seed))
    try:
        with nogil:
            target = mean_agreement(edges, &observed[0])
            for step in range(steps):
                draw(sampler, &spins[0])
                coupling = max(coupling + (target - mean_agreement(edges, &spins[0])) / (step + 2.0), 0.0)
                ferrospin_check(ferrospin_sampler_set_couplings(sampler, &coupling, 1))
    finally:
        ferrospin_sampler_free(sampler)
    return coupling
