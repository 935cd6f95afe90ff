"""The baseline: Jerrum and Sinclair's subgraphs-world chain (1993), for q = 2.

Its states are sets X of links, with weight prod tanh(K_e) * (1 / n)**(odd vertices of X). An even X, with
each other link added at chance tanh(K_e), is a random-cluster state (Grimmett and Janson, 2009).
"""

from libc.math cimport tanh
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memchr, memset

from ferrospin._memory cimport allocate, resize
from ferrospin._parallel.signals cimport spend
from ferrospin._portable cimport count_ones, rarely
from ferrospin._rng cimport (
    FOR_UPDATES,
    Sequence,
    next_word,
    open_sequence,
    open_stream,
    scale_below,
    threshold_of,
)
from ferrospin._types cimport edge_t, threshold_t


cdef struct Acceptance:
    threshold_t chance[2][3]  # by whether the link is in X, and how many of its ends are odd


cdef inline threshold_t metropolis(double new_weight, double old_weight) noexcept nogil:
    cdef double chance = new_weight / old_weight if new_weight < old_weight else 1.0
    return threshold_of(chance, 1 - chance)


cdef inline void set_acceptance(Acceptance* acceptance, double weight, double n) noexcept nogil:
    cdef double factor = 1 / (n * n)  # of the flip's effect on the odd vertices
    cdef int odd_ends
    for odd_ends in range(3):
        acceptance.chance[0][odd_ends] = metropolis(factor * weight, 1)
        acceptance.chance[1][odd_ends] = metropolis(factor, weight)
        factor *= n * n


cdef inline bint accepts(threshold_t chance, uint32_t high_bits, Sequence* sequence) noexcept nogil:
    """Whether a uniform word with these high bits is below `chance`. Its low bits are drawn only on a tie."""
    if rarely(high_bits == chance >> 32):
        return next_word(sequence) >> 32 < <uint32_t>chance
    return high_bits < chance >> 32


cdef class JerrumSinclair(LinkEngine):
    """Runs `steps` lazy Metropolis steps from the empty set, afresh each time, until a run ends even.

    So X has the chain's law after `steps`, given that it is even. Stopping at the first even state would
    not, and neither would going on from an odd one unless the chain mixes within `steps`. Once it does mix,
    a run ends even with probability at least 1/e.
    """

    cdef Acceptance* acceptance  # strided like `limits`
    cdef uint8_t* is_odd
    cdef int64_t steps
    cdef int64_t left
    cdef Sequence sequence

    def __init__(self, reduction, int64_t steps):
        LinkEngine.__init__(self, reduction)
        self.steps = steps if self.link_count else 0
        self.is_odd = <uint8_t*>allocate(self.n, 1)

    def set_couplings(self, problem):
        LinkEngine.set_couplings(self, problem)
        self.acceptance = <Acceptance*>resize(self.acceptance, self.distinct_links(), sizeof(Acceptance))
        cdef edge_t i
        cdef Py_ssize_t spent = 0
        with nogil:
            for i in range(self.distinct_links()):
                set_acceptance(&self.acceptance[i], tanh(self.rate[self.edge_of[i]] / 2), self.n)
                spend(&spent, 0)

    def __dealloc__(self):
        free(self.is_odd)
        free(self.acceptance)

    cdef void start_run(self) noexcept nogil:
        memset(self.is_open, 0, self.link_count)
        memset(self.is_odd, 0, self.n)
        self.left = self.steps

    cdef void take_steps(self, int64_t count) noexcept nogil:
        # Locals, which stores through a byte pointer cannot be suspected of changing.
        cdef Sequence sequence = self.sequence
        cdef const Link* links = self.links
        cdef const Acceptance* acceptance = self.acceptance
        cdef uint8_t* in_set = self.is_open
        cdef uint8_t* is_odd = self.is_odd
        cdef uint32_t i, link_count = self.link_count
        cdef size_t stride = self.stride
        cdef int64_t proposals = 0
        cdef uint64_t word
        cdef threshold_t chance
        cdef Link link
        # A lazy step is a fair coin, and only the number of heads matters.
        while count > 0:
            proposals += count_ones(next_word(&sequence) >> (64 - min(count, 64)))
            count -= 64
        while proposals:
            word = next_word(&sequence)
            if rarely(not scale_below(word >> 32, link_count, &i)):
                continue
            proposals -= 1
            link = links[i]
            chance = acceptance[i * stride].chance[in_set[i]][is_odd[link.u] + is_odd[link.v]]
            if accepts(chance, <uint32_t>word, &sequence):
                in_set[i] ^= 1
                is_odd[link.u] ^= 1
                is_odd[link.v] ^= 1
        self.sequence = sequence

    cdef int begin(self) except -1 nogil:
        self.sequence = open_sequence(open_stream(self.seed, self.index, FOR_UPDATES), 0)
        self.start_run()
        return 0

    cdef int advance(self, int64_t* budget) except -1 nogil:
        cdef int64_t count
        cdef edge_t i
        while self.left:
            if budget[0] <= 0:
                return PAUSED
            count = min(self.left, 1 << 14)  # a set size, so that the sample does not depend on the budget
            self.take_steps(count)
            self.left -= count
            self.work += count
            budget[0] -= count // 4 + 1
            if not self.left and memchr(self.is_odd, 1, self.n):
                self.start_run()
                budget[0] -= (<int64_t>self.n + self.link_count) // 16
        for i in range(self.link_count):
            # At q = 2, rho is tanh K.
            self.is_open[i] |= next_word(&self.sequence) < self.limits[i * self.stride].rho
        budget[0] -= self.link_count
        return FINISHED
