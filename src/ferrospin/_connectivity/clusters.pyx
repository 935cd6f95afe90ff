"""The clusters of many sets of open bonds on one graph."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memset

from ferrospin._connectivity.union_find cimport make_singletons, unite
from ferrospin._connectivity.windings cimport clear_offsets, unite_across
from ferrospin._memory cimport allocate
from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t

cdef enum:
    GATHERED = 1024  # bonds are picked out this many edges at a time, so that no branch depends on one


def label_clusters(
    const vertex_t[:, ::1] edges,
    const int32_t[:, ::1] seams,
    const uint8_t[:, ::1] bonds,
    vertex_t[:, ::1] labels,
    int64_t[:, ::1] totals,
):
    """For each row of bonds: labels, and as totals their count, the largest size, and the axes wrapped.

    A row of ``seams`` is an edge that crosses a boundary: its number, its ends, and its windings. In
    ``edges`` it is a loop. There must be a vertex.
    """
    cdef vertex_t n = labels.shape[1], v, count, largest
    cdef Py_ssize_t row, seam, axes = seams.shape[1] - 3, spent = 0
    cdef uint32_t wraps
    cdef vertex_t* parent
    cdef int32_t* scratch = <int32_t*>allocate(n, max(axes, 1) * sizeof(int32_t))  # offsets, and then sizes
    try:
        with nogil:
            for row in range(bonds.shape[0]):
                parent, wraps, largest = &labels[row, 0], 0, 0
                make_singletons(parent, n)
                if edges.shape[0]:
                    unite_open(parent, &edges[0, 0], &bonds[row, 0], edges.shape[0], &spent)
                clear_offsets(scratch, n, axes)
                for seam in range(seams.shape[0]):
                    if bonds[row, seams[seam, 0]]:
                        wraps |= unite_across(
                            parent, scratch, axes, seams[seam, 1], seams[seam, 2], &seams[seam, 3]
                        )
                    spend(&spent, 0)
                count = number_clusters(parent, n)
                memset(scratch, 0, count * sizeof(int32_t))
                for v in range(n):
                    scratch[parent[v]] += 1
                for v in range(count):
                    largest = max(largest, scratch[v])
                totals[0, row], totals[1, row], totals[2, row] = count, largest, wraps
                spend(&spent, n)
    finally:
        free(scratch)


cdef int unite_open(
    vertex_t* parent, const vertex_t* ends, const uint8_t* is_open, edge_t m, Py_ssize_t* spent
) except -1 nogil:
    cdef edge_t[GATHERED] bonds
    cdef edge_t first = 0, e, count
    while first < m:
        count = 0
        for e in range(first, min(first + GATHERED, m)):
            bonds[count] = e
            count += is_open[e] != 0
        for e in range(count):
            unite(parent, ends[2 * bonds[e]], ends[2 * bonds[e] + 1])
        first += GATHERED
        spend(spent, GATHERED)
    return 0
