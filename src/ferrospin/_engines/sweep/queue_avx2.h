/* The steps of queue.pxd, eight at a time.
 *
 * Links are compared as doubles, which keeps them in vector registers. The clock's range in coupled.pyx
 * keeps live links clear of NaNs and subnormals. */
#ifndef FERROSPIN_QUEUE_AVX2_H
#define FERROSPIN_QUEUE_AVX2_H

#include "ferrospin/_engines/sweep/avx2.h"
#include "ferrospin/_engines/sweep/queue.h"

#ifdef FS_AVX2

/* Eight links in order, and their parents and expiries in the order FS_SHUFFLED. */
typedef struct { __m256d halves[2]; __m256i parent, expiry; } fs_links;

#define fs_load_link(address) _mm_castsi128_pd(_mm_loadl_epi64((const __m128i *)(address)))
#define fs_store_link(address, link) _mm_storel_epi64((__m128i *)(address), _mm_castpd_si128(link))

FS_AVX2 FS_INLINE fs_links fs_split_links(__m256d first, __m256d second) {
    __m256 x = _mm256_castpd_ps(first), y = _mm256_castpd_ps(second);
    return (fs_links){{first, second}, _mm256_castps_si256(_mm256_shuffle_ps(x, y, 0x88)),
                      _mm256_castps_si256(_mm256_shuffle_ps(x, y, 0xDD))};
}

FS_AVX2 FS_INLINE fs_links fs_load_links(const uint64_t *from) {
    return fs_split_links(_mm256_castsi256_pd(fs_load(from)), _mm256_castsi256_pd(fs_load(from + 4)));
}

FS_AVX2 FS_INLINE void fs_store_links(uint64_t *to, fs_links links) {
    fs_store(to, _mm256_castpd_si256(links.halves[0]));
    fs_store(to + 4, _mm256_castpd_si256(links.halves[1]));
}

/* The first link of each of four registers, or the second. */
FS_AVX2 FS_INLINE __m256d fs_column(const __m128d row[4], int second) {
    __m256d even = _mm256_set_m128d(row[2], row[0]), odd = _mm256_set_m128d(row[3], row[1]);
    return second ? _mm256_unpackhi_pd(even, odd) : _mm256_unpacklo_pd(even, odd);
}

FS_AVX2 FS_INLINE fs_links fs_join_links(const __m128d row[8], int second) {
    return fs_split_links(fs_column(row, second), fs_column(row + 4, second));
}

/* Queue the chosen walks between u and v. */
FS_AVX2 FS_INLINE void fs_offer(fs_queue *queue, __m256i u, __m256i v, __m256i time, unsigned chosen) {
    __m256i order = fs_packed(chosen, FS_LANES), shuffled = fs_packed(chosen, FS_SHUFFLED);
    __m256i high = _mm256_permutevar8x32_epi32(_mm256_max_epi32(u, v), shuffled);
    time = _mm256_permutevar8x32_epi32(time, shuffled);
    fs_store(queue->steps->low + queue->tail, _mm256_permutevar8x32_epi32(_mm256_min_epi32(u, v), order));
    fs_store(queue->steps->carried + queue->tail, _mm256_unpacklo_epi32(high, time));
    fs_store(queue->steps->carried + queue->tail + 4, _mm256_unpackhi_epi32(high, time));
    queue->tail += __builtin_popcount(chosen);
}

/* Append the chosen steps of the group at `head` to a list. */
FS_AVX2 FS_INLINE void fs_list_steps(int32_t *list, ptrdiff_t *length, ptrdiff_t head, unsigned chosen) {
    __m256i steps = _mm256_permutevar8x32_epi32(FS_SHUFFLED, fs_packed(chosen, FS_LANES));
    fs_store(list + *length, _mm256_add_epi32(steps, fs_all(head)));
    *length += __builtin_popcount(chosen);
}

FS_INLINE int fs_group_waits(const fs_queue *queue) {
    return queue->tail - queue->head >= 8 && queue->tail < FS_MOST_STEPS;
}

FS_INLINE void fs_fetch_ahead(const uint64_t *forest, const fs_queue *queue) {
    if (queue->tail - queue->head >= 32)
        for (int i = 24; i < 32; i++) __builtin_prefetch(forest + queue->steps->low[queue->head + i]);
}

FS_AVX2 static inline void fs_ask_avx2(const uint64_t *forest, fs_queue *waiting) {
    fs_queue queue = *waiting;
    for (fs_steps *steps = queue.steps; fs_group_waits(&queue); queue.head += 8) {
        const uint32_t *low = steps->low + queue.head;
        __m128d row[8];
        fs_fetch_ahead(forest, &queue);
        for (int lane = 0; lane < 8; lane++) row[lane] = fs_load_link(forest + low[lane]);
        fs_links found = fs_join_links(row, 0), carried = fs_load_links(steps->carried + queue.head);
        unsigned live = fs_signs(_mm256_cmpgt_epi32(found.expiry, carried.expiry));
        unsigned met = fs_signs(_mm256_cmpeq_epi32(found.parent, carried.parent)) & live;
        fs_list_steps(steps->joined, &queue.joined, queue.head, met);
        fs_list_steps(steps->stopped, &queue.stopped, queue.head, live ^ 255);
        fs_offer(&queue, found.parent, carried.parent, carried.expiry, live ^ met);
    }
    *waiting = queue;
}

/* `exchange_links` of queue.pxd, lane after lane. `row` gets the links that were there. */
FS_AVX2 FS_INLINE void fs_exchange_links(uint64_t *forest, const uint32_t *low, const uint64_t *carried,
                                         int paired, __m128d row[8]) {
    uint32_t vertex[8];
    for (int lane = 0; lane < 8; lane++) vertex[lane] = low[lane];
    for (int lane = 0; lane < 8; lane++) {
        __m128i *place = (__m128i *)(forest + vertex[lane]);
        __m128d link = fs_load_link(carried + lane);
        if (paired) {
            __m128d both = _mm_or_pd(_mm_movedup_pd(link), _mm_castsi128_pd(_mm_set_epi64x(1, 0)));
            row[lane] = _mm_castsi128_pd(_mm_loadu_si128(place));
            _mm_storeu_si128(place, _mm_castpd_si128(_mm_max_pd(row[lane], both)));
        } else {
            row[lane] = fs_load_link(place);
            fs_store_link(place, _mm_max_sd(row[lane], link));
        }
    }
}

/* The lanes in which the two forests hold the same link. */
FS_AVX2 FS_INLINE unsigned fs_alike(fs_links first, fs_links second) {
    __m256i parents = _mm256_srli_epi32(_mm256_xor_si256(first.parent, second.parent), 1);
    __m256i expiries = _mm256_xor_si256(first.expiry, second.expiry);
    return fs_signs(_mm256_cmpeq_epi32(_mm256_or_si256(parents, expiries), _mm256_setzero_si256()));
}

FS_AVX2 FS_INLINE void fs_insert_groups(uint64_t *forest, fs_queue *waiting, uint32_t now, int paired) {
    fs_queue queue = *waiting;
    for (fs_steps *steps = queue.steps; fs_group_waits(&queue); queue.head += 8) {
        __m128d row[8];
        fs_fetch_ahead(forest, &queue);
        unsigned whole = 255;
        fs_links carried = fs_load_links(steps->carried + queue.head);
        fs_exchange_links(forest, steps->low + queue.head, steps->carried + queue.head, paired, row);
        fs_links found = fs_join_links(row, 0);
        fs_store_links(steps->found + queue.head, found);
        if (paired) {
            fs_links second = fs_join_links(row, 1);
            fs_store_links(steps->found_second + queue.head, second);
            whole = fs_alike(found, second);
            fs_list_steps(steps->stopped, &queue.stopped, queue.head, whole ^ 255);
        }
        __m256i expiry = _mm256_min_epi32(found.expiry, carried.expiry);
        __m256i met = _mm256_cmpeq_epi32(found.parent, carried.parent);
        unsigned onward = fs_signs(_mm256_andnot_si256(met, _mm256_cmpgt_epi32(expiry, fs_all(now))));
        fs_offer(&queue, found.parent, carried.parent, expiry, onward & whole);
    }
    *waiting = queue;
}

/* A constant gives each call a loop of its own. */
FS_AVX2 static inline void fs_insert_avx2(uint64_t *forest, fs_queue *waiting, uint32_t now, int paired) {
    if (paired) fs_insert_groups(forest, waiting, now, 1);
    else fs_insert_groups(forest, waiting, now, 0);
}

#else
#define fs_ask_avx2(...) ((void)0)
#define fs_insert_avx2(...) ((void)0)
#endif
#endif
