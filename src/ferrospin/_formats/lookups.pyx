"""The two searches that a long list of edges needs: each id's rank, and each pair's earlier listings."""

import os

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from ferrospin._portable cimport count_ones, prefetch, trailing_zeros
from ferrospin._types cimport edge_t, vertex_t


cdef enum:
    SLICE = 1 << 21   # items between two looks for Ctrl-C
    AHEAD = 16        # items between a prefetch and its use
    BUCKET_BITS = 14  # a bucket of this many bits of rows, and its table, stay in the cache

ctypedef fused id_t:
    int32_t
    int64_t

cdef struct Listed:
    uint32_t low   # twice the smaller end, plus 1 if it was listed second
    uint32_t high
    edge_t row


def rank_ids(ids):
    """The distinct values of a flat, non-empty array, ascending, and each item's place among them.

    The places may overwrite an int32 array.
    """
    low, high = int(ids.min()), int(ids.max())
    if high - low < 32 * len(ids):
        ranks = ids if ids.dtype == np.int32 else np.empty(len(ids), np.int32)
        return _rank_by_bitmap(ids, low, high - low, ranks), ranks
    ranks = np.empty(len(ids), np.int32)
    distinct = rank_by_hashing(ids, ranks)
    if distinct is None:
        distinct = sorted_distinct(ids)
        _rank_by_search(ids, distinct, high - low, ranks)
    return distinct, ranks


cdef uint64_t fresh_key() except 0:
    """A multiplier for hashing, new each time so that no file is always slow. No result depends on it."""
    return int.from_bytes(os.urandom(8), "little") | 1


cdef inline uint64_t mix(uint64_t word, uint64_t key) noexcept nogil:
    word *= key
    return (word ^ word >> 32) * key


def _rank_by_bitmap(const id_t[::1] ids, int64_t low, int64_t span, vertex_t[::1] ranks):
    cdef Py_ssize_t i, start, count = ids.shape[0], words = span // 64 + 1
    cdef uint64_t[::1] present = np.zeros(words, np.uint64)
    cdef vertex_t[::1] before = np.empty(words, np.int32)
    cdef uint64_t offset, word, one = 1
    cdef vertex_t n = 0
    for start in range(0, count, SLICE):
        with nogil:
            for i in range(start, min(count, start + SLICE)):
                offset = ids[i] - low
                present[offset >> 6] |= one << (offset & 63)
        PyErr_CheckSignals()
    for i in range(words):
        before[i] = n
        n += count_ones(present[i])
    result = np.empty(n, np.int64)
    cdef int64_t[::1] distinct = result
    for i in range(words):
        word, n = present[i], before[i]
        while word:
            distinct[n] = low + (64 * i + trailing_zeros(word))
            word, n = word & (word - 1), n + 1
    cdef bint gaps = distinct.shape[0] <= span
    for start in range(0, count, SLICE):
        with nogil:
            for i in range(start, min(count, start + SLICE)):
                offset = ids[i] - low
                if gaps:
                    word = present[offset >> 6] & ((one << (offset & 63)) - 1)
                    offset = before[offset >> 6] + count_ones(word)
                ranks[i] = <vertex_t>offset
        PyErr_CheckSignals()
    return result


cdef rank_by_hashing(ids, ranks):
    """Gives up, with None, where ids repeat so little that the table would outweigh them."""
    most = max(len(ids).bit_length() - 2, 2)
    for bits in range(max(most - 6, 2 + most % 2), most + 1, 2):
        met = _number_by_hashing(ids, bits, ranks)
        if met is not None:
            order = met.argsort()
            place = np.empty(len(met), np.int32)
            place[order] = np.arange(len(met), dtype=np.int32)
            for start in range(0, len(ranks), 1 << 16):
                piece = ranks[start:start + (1 << 16)]
                piece[:] = place.take(piece)
                PyErr_CheckSignals()
            return met[order]
    return None


def _number_by_hashing(const id_t[::1] ids, int bits, vertex_t[::1] numbers):
    """The distinct ids as first met, each item getting its id's number; None if they half fill the table."""
    cdef Py_ssize_t i, start, count = ids.shape[0], slots = <Py_ssize_t>1 << bits, n = 0
    cdef int64_t[:, ::1] table = np.full((slots, 2), -1, np.int64)  # an id and its number
    result = np.empty(slots // 2, np.int64)
    cdef int64_t[::1] met = result
    cdef uint64_t slot, key = fresh_key()
    for start in range(0, count, SLICE):
        with nogil:
            for i in range(start, min(count, start + SLICE)):
                prefetch(&table[mix(ids[min(i + 2 * AHEAD, count - 1)], key) >> (64 - bits), 0])
                slot = mix(ids[i], key) >> (64 - bits)
                while table[slot, 0] != ids[i] and table[slot, 1] >= 0:
                    slot = (slot + 1) & (slots - 1)
                if table[slot, 1] < 0:
                    if 2 * n == slots:
                        with gil:
                            return None
                    table[slot, 0], table[slot, 1], met[n] = ids[i], n, ids[i]
                    n += 1
                numbers[i] = <vertex_t>table[slot, 1]
        PyErr_CheckSignals()
    return result[:n]


cdef sorted_distinct(ids):
    """Repeats are squeezed out in place, so this takes one copy of the ids."""
    found = ids.astype(np.int64)
    found.sort()
    PyErr_CheckSignals()
    cdef int64_t[::1] values = found
    cdef Py_ssize_t i, last = 0
    with nogil:
        for i in range(1, values.shape[0]):
            last += values[i] != values[last]
            values[last] = values[i]
    values = None
    found.resize(last + 1, refcheck=False)
    return found


def _rank_by_search(const id_t[::1] ids, const int64_t[::1] distinct, uint64_t span, vertex_t[::1] ranks):
    """A directory on the leading bits narrows each binary search, usually to one cache line."""
    cdef Py_ssize_t i, start, stop, count = ids.shape[0], n = distinct.shape[0]
    cdef uint64_t low = distinct[0]
    cdef int shift = 0
    cdef vertex_t at, length, half
    while span >> shift > <uint64_t>(n // 2):
        shift += 1
    sizes = np.zeros((span >> shift) + 2, np.int32)
    cdef vertex_t[::1] directory = sizes
    for i in range(n):
        directory[((<uint64_t>distinct[i] - low) >> shift) + 1] += 1
    np.cumsum(sizes, out=sizes)
    for start in range(0, count, SLICE):
        with nogil:
            stop = min(count, start + SLICE)
            for i in range(start, stop):
                if i + 2 * AHEAD < stop:
                    prefetch(&directory[(<uint64_t>ids[i + 2 * AHEAD] - low) >> shift])
                    prefetch(&distinct[directory[(<uint64_t>ids[i + AHEAD] - low) >> shift]])
                at = directory[(<uint64_t>ids[i] - low) >> shift]
                length = directory[((<uint64_t>ids[i] - low) >> shift) + 1] - at
                while length > 1:
                    half = length >> 1
                    at += half * (distinct[at + half] <= ids[i])
                    length -= half
                ranks[i] = at
        PyErr_CheckSignals()


cdef inline Listed listed(vertex_t u, vertex_t v, edge_t row) noexcept nogil:
    return Listed(2 * <uint32_t>min(u, v) + (u > v), max(u, v), row)


cdef inline uint64_t scramble(Listed pair, uint64_t key) noexcept nogil:
    return mix(<uint64_t>(pair.low >> 1) << 32 | pair.high, key)


def find_repeats(const vertex_t[:, ::1] ends):
    """Arrays `(first, mirror)` for the rows of `ends`, or None if no unordered pair is listed twice.

    `first` is the first row with the same pair. `mirror` marks a row that answers an earlier, still
    unanswered row in the other direction; every second listing of a loop counts as one.
    """
    cdef Py_ssize_t start, b, m = ends.shape[0]
    cdef int bits = min(max(int(m).bit_length() - BUCKET_BITS, 1), 12)
    cdef uint64_t key = fresh_key()
    cdef edge_t e
    cdef Listed pair
    offsets = np.zeros((1 << bits) + 2, np.int32)  # counted two places on, as filling moves them back
    cdef edge_t[::1] offset = offsets
    cdef uint8_t[::1] room = np.empty((m + 1) * sizeof(Listed), np.uint8)
    cdef Listed* pairs = <Listed*>&room[0]
    for start in range(0, m, SLICE):
        with nogil:
            for e in range(start, min(m, start + SLICE)):
                offset[(scramble(listed(ends[e, 0], ends[e, 1], e), key) >> (64 - bits)) + 2] += 1
        PyErr_CheckSignals()
    cdef edge_t largest = offsets.max()
    np.cumsum(offsets, out=offsets)
    for start in range(0, m, SLICE):
        with nogil:
            for e in range(start, min(m, start + SLICE)):
                pair = listed(ends[e, 0], ends[e, 1], e)
                b = (scramble(pair, key) >> (64 - bits)) + 1
                pairs[offset[b]] = pair
                prefetch(pairs + min(m, offset[b] + 8))
                offset[b] += 1
        PyErr_CheckSignals()

    first = np.empty(m + 1, np.int32)  # in huge pages, which np.zeros may not ask for
    first.fill(0)
    cdef edge_t[::1] notes = first
    cdef edge_t[::1] table = np.empty(<Py_ssize_t>1 << table_bits(largest), np.int32)
    cdef int32_t[::1] unanswered = np.empty(largest + 1, np.int32)
    cdef bint found = False
    for b in range(1 << bits):
        with nogil:
            found |= match_bucket(
                pairs + offset[b], offset[b + 1] - offset[b], key, bits,
                &table[0], &unanswered[0], &notes[0]
            )
        PyErr_CheckSignals()
    return (first[:m], unpack_notes(first[:m]).view(bool)) if found else None


cdef unpack_notes(edge_t[::1] notes):
    """Leaves each row's first row in place of its note, and returns the marks of the mirrors."""
    result = np.empty(notes.shape[0], np.uint8)
    cdef uint8_t[::1] mirror = result
    cdef edge_t e, note
    with nogil:
        for e in range(notes.shape[0]):
            note = notes[e]
            mirror[e] = note & 1
            notes[e] = (note >> 1) - 1 + (e + 1) * (note == 0)
    return result


cdef inline int table_bits(edge_t count) noexcept nogil:
    """A sparse table makes few probes; a huge bucket is mostly one pair, and needs no such room."""
    cdef int bits = 1
    while (<int64_t>1 << bits) <= max(min(<int64_t>4 * count, 1 << 17), count + count // 4):
        bits += 1
    return bits


cdef bint match_bucket(
    const Listed* pairs, edge_t count, uint64_t key, int used_bits,
    edge_t* table, int32_t* unanswered, edge_t* notes
) noexcept nogil:
    """`unanswered`, at a pair's first listing, is its rows one way less its rows the other way.

    A repeated row's note is 2 (first + 1) + mirror: one word, since each write misses the cache.
    """
    cdef int bits = table_bits(count)
    cdef size_t slot, mask = (<size_t>1 << bits) - 1
    cdef edge_t i, j
    cdef int32_t direction
    cdef bint found = False
    memset(table, 0xFF, (mask + 1) * sizeof(edge_t))
    for i in range(count):
        slot = (scramble(pairs[i], key) << used_bits) >> (64 - bits)
        j = table[slot]
        while j >= 0 and (pairs[j].high != pairs[i].high or (pairs[j].low ^ pairs[i].low) > 1):
            slot = (slot + 1) & mask
            j = table[slot]
        direction = 1 - 2 * <int32_t>(pairs[i].low & 1)
        if j < 0:
            table[slot], unanswered[i] = i, direction
            continue
        if pairs[i].low >> 1 == pairs[i].high and unanswered[j]:
            direction = -1
        notes[pairs[i].row] = 2 * (pairs[j].row + 1) + (direction * unanswered[j] < 0)
        unanswered[j] += direction
        found = True
    return found
