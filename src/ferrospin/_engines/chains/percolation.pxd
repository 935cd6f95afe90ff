# Choosing bonds and finding their clusters, 64 edges at a time: bit i of a word stands for `ends[i]`.
#
# Clusters take two passes over the words. `hook_bonds` needs no search, and settles about four bonds in
# five. After a `flatten`, `join_bonds` unites the rest. Both keep the invariant of union_find.pxd.

from libc.stdint cimport UINT64_MAX, int64_t, uint32_t, uint64_t

from ferrospin._connectivity.union_find cimport find_root
from ferrospin._portable cimport rarely, trailing_zeros
from ferrospin._rng cimport Sequence, next_word
from ferrospin._types cimport edge_t, threshold_t, vertex_t


cdef struct Ends:
    vertex_t u
    vertex_t v


cdef inline edge_t take_words(edge_t first, edge_t words, int64_t* budget) noexcept nogil:
    """Where a pass that has reached `first` must next stop. It gets a word even from a spent budget."""
    cdef edge_t count = min(words - first, max(budget[0], 0) // 32 + 1)
    budget[0] -= 32 * <int64_t>count
    return first + count


cdef inline uint64_t draw_alike(Sequence* sequence, threshold_t threshold, int count) noexcept nogil:
    """`count` bits, from 1 to 64, each set if a uniform word of its own is below the threshold.

    The words are compared from the top, one digit of each at a time, so about 7 draws settle them all.
    """
    cdef uint64_t below = 0, tied = UINT64_MAX >> (64 - count), digits, limit
    while tied != 0 and threshold != 0:
        digits, limit = next_word(sequence), 0 - (threshold >> 63)
        below |= tied & limit & ~digits
        tied &= ~(digits ^ limit)
        threshold <<= 1
    return below


cdef inline uint64_t differing(const uint32_t* label, const Ends* ends, uint64_t edges) noexcept nogil:
    """Those of the edges whose ends have different labels."""
    cdef uint64_t found = 0
    cdef int bit
    while edges:
        bit = trailing_zeros(edges)
        edges &= edges - 1
        found |= <uint64_t>(label[ends[bit].u] != label[ends[bit].v]) << bit
    return found


cdef inline void hook_bonds(vertex_t* parent, const Ends* ends, uint64_t bonds) noexcept nogil:
    """Hang each bond's larger end on its smaller. This may undo an earlier bond, and nothing else."""
    cdef Ends bond
    while bonds:
        bond = ends[trailing_zeros(bonds)]
        bonds &= bonds - 1
        parent[max(bond.u, bond.v)] = min(bond.u, bond.v)


cdef inline void join_bonds(vertex_t* parent, const Ends* ends, uint64_t bonds) noexcept nogil:
    cdef Ends bond
    cdef vertex_t u, v, a, b, root
    bonds = differing(<uint32_t*>parent, ends, bonds)
    while bonds:
        bond = ends[trailing_zeros(bonds)]
        bonds &= bonds - 1
        # Nearly every root is within two more steps, and taking both unseen saves a mispredicted branch.
        u, v = parent[bond.u], parent[bond.v]
        a, b = parent[parent[u]], parent[parent[v]]
        if rarely((parent[a] != a) | (parent[b] != b)):
            a, b = find_root(parent, parent[u]), find_root(parent, parent[v])
        root = min(a, b)
        parent[a ^ b ^ root] = root
        parent[u] = root
        parent[v] = root
