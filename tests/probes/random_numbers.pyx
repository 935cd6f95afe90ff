"""The default engine's random numbers."""

from libc.stdint cimport uint16_t, uint32_t, uint64_t

from ferrospin._engines.sweep.schedule cimport GROUP, field_of, whole_r
from ferrospin._rng cimport (
    FOR_REFINEMENT, FOR_UPDATES, Bits, Seed, Stream, as_seed, bits_at, open_stream, philox)
from ferrospin._types cimport edge_t


def update_words(tuple seed, uint64_t index, uint64_t before, uint64_t[::1] out):
    """Fill `out` with the r of each place in the sweep that is `before` sweeps before the last."""
    cdef Stream updates = open_stream(as_seed(seed), index, FOR_UPDATES)
    cdef Stream refinement = open_stream(as_seed(seed), index, FOR_REFINEMENT)
    cdef edge_t place
    with nogil:
        for place in range(out.shape[0]):
            out[place] = whole_r(updates, refinement, before, place)


def update_tops(tuple seed, uint64_t first, uint16_t[:, :, ::1] out):
    """Fill `out[sample, sweep, place]` with the top 16 bits of r. Its sweeps end with the last."""
    cdef Seed key = as_seed(seed)
    cdef Stream updates
    cdef Bits bits
    cdef Py_ssize_t row, group, place, before, depth = out.shape[1]
    with nogil:
        for row in range(out.shape[0]):
            updates = open_stream(key, first + row, FOR_UPDATES)
            for group in range((depth + GROUP - 1) // GROUP):
                for place in range(out.shape[2]):
                    bits = bits_at(updates, group, place)
                    for before in range(GROUP * group, min(GROUP * (group + 1), depth)):
                        out[row, depth - 1 - before, place] = field_of(bits, GROUP - 1 - before % GROUP)


def philox_output(uint64_t key, uint64_t low, uint64_t high):
    """The generator itself: the low and high halves of its output for a key and a counter."""
    cdef Bits bits = philox(<uint32_t>key, key >> 32, low, high)
    return bits.low, bits.high
