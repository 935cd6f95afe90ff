# An order in which to sum out a few hundred vertices, by minimum fill on rows of bits.
#
# The vertices are numbered from 0 to `count`. Until one is summed out, its row holds those that it depends on
# and that are left. From then on its row stays as it was, and is its scope.

from libc.stdint cimport INT32_MAX, int32_t, uint64_t
from libc.string cimport memset

from ferrospin._engines.spins.block_list cimport LARGEST_BLOCK, WIDEST_SCOPE
from ferrospin._portable cimport count_ones, trailing_zeros


cdef enum:
    ROW_WORDS = LARGEST_BLOCK // 64

cdef struct BallOrder:
    int count
    int words  # of a row, in use
    uint64_t row[LARGEST_BLOCK][ROW_WORDS]
    int32_t score[LARGEST_BLOCK]   # INT32_MAX for a vertex that is summed out, or too wide
    int32_t vertex[LARGEST_BLOCK]  # by step
    int32_t step[LARGEST_BLOCK]    # by vertex


cdef inline void clear_order(BallOrder* order, int count) noexcept nogil:
    order.count, order.words = count, (count + 63) // 64
    memset(order.row, 0, count * sizeof(order.row[0]))


cdef inline void add_arc(BallOrder* order, int u, int v) noexcept nogil:
    order.row[u][v >> 6] |= 1ULL << (v & 63)


cdef inline int list_row(const uint64_t* row, int words, int32_t* members, int most) noexcept nogil:
    """Write its members and return their number, or -1 if there are more than `most`."""
    cdef int word, count = 0
    cdef uint64_t bits
    for word in range(words):
        bits = row[word]
        while bits:
            if count == most:
                return -1
            members[count] = 64 * word + trailing_zeros(bits)
            count, bits = count + 1, bits & (bits - 1)
    return count


cdef inline int list_scope(const BallOrder* order, int v, int32_t* scope) noexcept nogil:
    return list_row(order.row[v], order.words, scope, WIDEST_SCOPE)


cdef inline int32_t fill_score(const BallOrder* order, int v) noexcept nogil:
    """Grows with the pairs that summing out v would join, and then with its width."""
    cdef int32_t scope[WIDEST_SCOPE]
    cdef int at, word, width = list_scope(order, v, scope)
    cdef int missing = width * (width - 1)
    if width < 0:
        return INT32_MAX
    for word in range(order.words):
        if order.row[v][word]:
            for at in range(width):
                missing -= count_ones(order.row[v][word] & order.row[scope[at]][word])
    return (WIDEST_SCOPE + 1) * missing + width


cdef inline int join_scope(BallOrder* order, int v) noexcept nogil:
    """Sum out v, and return its width."""
    cdef int32_t members[LARGEST_BLOCK]
    cdef uint64_t near[ROW_WORDS]
    cdef int at, word, u, width = list_scope(order, v, members)
    for word in range(order.words):
        near[word] = order.row[v][word]
    for at in range(width):
        u = members[at]
        order.row[u][v >> 6] &= ~(1ULL << (v & 63))
        for word in range(order.words):
            order.row[u][word] |= order.row[v][word]
            if order.score[v] > WIDEST_SCOPE:  # new pairs can change the scores of the next ring too
                near[word] |= order.row[u][word]
        order.row[u][u >> 6] &= ~(1ULL << (u & 63))
    for at in range(list_row(near, order.words, members, LARGEST_BLOCK)):
        order.score[members[at]] = fill_score(order, members[at])
    order.score[v] = INT32_MAX
    return width


cdef inline bint find_order(BallOrder* order, int entries) noexcept nogil:
    """False if it finds none whose tables have so few entries in all."""
    cdef int step, v
    cdef int32_t least
    for v in range(order.count):
        order.score[v] = fill_score(order, v)
    for step in range(order.count):
        least = INT32_MAX
        for v in range(order.count):
            least = min(least, order.score[v])
        if least == INT32_MAX:
            return False
        v = 0
        while order.score[v] != least:
            v += 1
        order.vertex[step], order.step[v] = v, step
        entries -= 1 << join_scope(order, v)
        if entries < 0:
            return False
    return True
