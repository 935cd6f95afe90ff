"""Exponential variables, nearly all without a logarithm (Marsaglia and Tsang, 2000).

Layers of equal area cover the density. Layer i is `WIDTH[i]` wide, and lies between the density's heights
at `WIDTH[i]` and `WIDTH[i + 1]`. The first is the exception: its part beyond `WIDTH[1]` stands for the tail.
"""

from libc.math cimport exp, log
from libc.stdint cimport int64_t, uint64_t

from ferrospin._portable cimport rarely
from ferrospin._rng cimport Sequence, next_uniform, next_word

cdef enum:
    LAYERS = 256

cdef double WIDTH[LAYERS + 1]
cdef double HEIGHT[LAYERS + 1]


cdef void stack_layers() noexcept nogil:
    cdef double tail = 7.69711747013104972, area = (tail + 1) * exp(-tail)  # the last layer then ends at 1
    cdef int i
    WIDTH[0], WIDTH[1], WIDTH[LAYERS] = tail + 1, tail, 0
    for i in range(1, LAYERS - 1):
        WIDTH[i + 1] = -log(area / WIDTH[i] + exp(-WIDTH[i]))
    for i in range(LAYERS + 1):
        HEIGHT[i] = exp(-WIDTH[i])


stack_layers()


cdef inline double next_exponential(Sequence* sequence) noexcept nogil:
    """Never 0."""
    cdef uint64_t word
    cdef int layer
    cdef double x
    while True:
        word = next_word(sequence)
        layer = word & (LAYERS - 1)
        x = <int64_t>(word >> 11 | 1) * (1.0 / 9007199254740992.0) * WIDTH[layer]
        if not rarely(x >= WIDTH[layer + 1]):
            return x
        if layer == 0:
            return WIDTH[1] - log(next_uniform(sequence))
        if HEIGHT[layer] + next_uniform(sequence) * (HEIGHT[layer + 1] - HEIGHT[layer]) < exp(-x):
            return x
