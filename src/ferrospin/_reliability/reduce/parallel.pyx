"""Sorting edges, and merging parallel ones, in linear time."""

import numpy as np

from libc.string cimport memset

from ferrospin._parallel.signals cimport spend
from ferrospin._types cimport edge_t, vertex_t


cdef struct Rows:
    vertex_t* ends  # those of edge e are at 2e and 2e + 1
    double* capacity


cdef int sort_by_end(Rows given, Rows out, edge_t m, bint later, edge_t* place, vertex_t n) except -1 nogil:
    """A stable counting sort by either end, which puts the earlier first. `place` has room for n + 1."""
    cdef Py_ssize_t e, row, work = 0
    cdef vertex_t u, v
    memset(place, 0, (<size_t>n + 1) * sizeof(edge_t))
    for e in range(m):
        u, v = given.ends[2 * e], given.ends[2 * e + 1]
        place[(max(u, v) if later else min(u, v)) + 1] += 1
        spend(&work, 0)
    for v in range(n):
        place[v + 1] += place[v]
    for e in range(m):
        u, v = min(given.ends[2 * e], given.ends[2 * e + 1]), max(given.ends[2 * e], given.ends[2 * e + 1])
        row = place[v if later else u]
        place[v if later else u] += 1
        out.ends[2 * row], out.ends[2 * row + 1], out.capacity[row] = u, v, given.capacity[e]
        spend(&work, 0)
    return 0


def sort_edges(vertex_t n, edges, capacities):
    """Pairs (u, v) with u <= v, in sorted order, and their capacities. Equal pairs keep their order."""
    cdef Py_ssize_t m = len(edges)
    pairs, moved = np.empty((m, 2), np.int32), np.empty(m)
    cdef Scratch scratch = Scratch()
    cdef edge_t* place = <edge_t*>scratch.zeros(<size_t>n + 1, sizeof(edge_t))
    cdef Rows given = Rows(<vertex_t*>address(edges), <double*>address(capacities))
    cdef Rows rows = Rows(<vertex_t*>address(pairs), <double*>address(moved))
    cdef Rows halfway = Rows(
        <vertex_t*>scratch.zeros(2 * m, sizeof(vertex_t)), <double*>scratch.zeros(m, sizeof(double))
    )
    with nogil:
        sort_by_end(given, halfway, m, True, place, n)
        sort_by_end(halfway, rows, m, False, place, n)
    return pairs, moved


def merge_parallel(pairs, totals):
    """Adds up the repeats in what `sort_edges` gave, in place, and returns the rows that are left."""
    cdef Py_ssize_t e, m = len(pairs), last = -1, work = 0
    cdef Rows rows = Rows(<vertex_t*>address(pairs), <double*>address(totals))
    cdef vertex_t u, v
    with nogil:
        for e in range(m):
            u, v = rows.ends[2 * e], rows.ends[2 * e + 1]
            if last >= 0 and rows.ends[2 * last] == u and rows.ends[2 * last + 1] == v:
                rows.capacity[last] += rows.capacity[e]
            else:
                last += 1
                rows.ends[2 * last], rows.ends[2 * last + 1], rows.capacity[last] = u, v, rows.capacity[e]
            spend(&work, 0)
    return pairs[:last + 1], totals[:last + 1]
