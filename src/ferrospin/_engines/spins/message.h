/* The innermost loop of block_list.pxd, for up to four factors. It gives the bits of the plain loop there.
 *
 * A pair of weights is one vector register, or with AVX2 half of one. Left to itself, a compiler spends most
 * of its time on shuffles.
 */
#ifndef FERROSPIN_MESSAGE_H
#define FERROSPIN_MESSAGE_H

#include "ferrospin/_engines/sweep/avx2.h"

typedef struct { double zero, one; } fs_pair;
typedef struct { const fs_pair *table; const uint8_t *pick; } fs_reader;

#ifdef FS_GNU
typedef double fs_both __attribute__((vector_size(16), aligned(8), may_alias));

FS_INLINE void fs_write_sums(fs_pair *message, int halves, fs_pair outside, const fs_reader *from, int count) {
    const fs_both start = {outside.zero, outside.one};
    fs_reader readers[4];
    for (int at = 0; at < count; at++) readers[at] = from[at];
    for (ptrdiff_t half = 0; half < halves; half++) {
        fs_both even = start, odd = start;
        for (int at = 0; at < count; at++) {
            even *= *(const fs_both *)(readers[at].table + readers[at].pick[2 * half]);
            odd *= *(const fs_both *)(readers[at].table + readers[at].pick[2 * half + 1]);
        }
        *(fs_both *)(message + half) = (fs_both){even[0], odd[0]} + (fs_both){even[1], odd[1]};
    }
}

#ifdef FS_AVX2
/* Four entries at a time. Entries 0 and 1 read neighbouring pairs if the factor reads bit 0, and else one pair. */
FS_AVX2 FS_INLINE void fs_write_fours(fs_pair *message, int halves, const fs_pair *outside, const fs_reader *from,
                                      int count) {
    const __m256d start = _mm256_broadcast_pd((const __m128d *)outside);
    const fs_pair *low[4], *high[4];
    const uint8_t *pick[4];
    int reads_bit[4];
    for (int at = 0; at < count; at++) {
        pick[at] = from[at].pick, reads_bit[at] = pick[at][1];
        low[at] = from[at].table, high[at] = low[at] + pick[at][2];
    }
    for (ptrdiff_t entry = 0; entry < 2 * halves; entry += 4) {
        __m256d first = start, second = start;
        for (int at = 0; at < count; at++) {
            const fs_pair *one = low[at] + pick[at][entry], *other = high[at] + pick[at][entry];
            if (reads_bit[at]) {
                first *= _mm256_loadu_pd(&one->zero), second *= _mm256_loadu_pd(&other->zero);
            } else {
                first *= _mm256_broadcast_pd((const __m128d *)one);
                second *= _mm256_broadcast_pd((const __m128d *)other);
            }
        }
        const __m256d sums = _mm256_unpacklo_pd(first, second) + _mm256_unpackhi_pd(first, second);
        _mm256_storeu_pd(&message->zero + entry, _mm256_permute4x64_pd(sums, 0xD8));
    }
}

FS_AVX2 static inline int fs_wide_message(fs_pair *message, int halves, const fs_pair *outside,
                                          const fs_reader *readers, int count) {
    switch (count) {
    case 1: fs_write_fours(message, halves, outside, readers, 1); return 1;
    case 2: fs_write_fours(message, halves, outside, readers, 2); return 1;
    case 3: fs_write_fours(message, halves, outside, readers, 3); return 1;
    case 4: fs_write_fours(message, halves, outside, readers, 4); return 1;
    default: return 0;
    }
}
#endif

/* Returns whether it took the job. */
FS_INLINE int fs_quick_message(fs_pair *message, int halves, fs_pair outside, const fs_reader *readers, int count) {
#ifdef FS_AVX2
    if (halves >= 8 && fs_has_avx2()) return fs_wide_message(message, halves, &outside, readers, count);
#endif
    switch (count) {
    case 1: fs_write_sums(message, halves, outside, readers, 1); return 1;
    case 2: fs_write_sums(message, halves, outside, readers, 2); return 1;
    case 3: fs_write_sums(message, halves, outside, readers, 3); return 1;
    case 4: fs_write_sums(message, halves, outside, readers, 4); return 1;
    default: return 0;
    }
}
#else
#define fs_quick_message(message, halves, outside, readers, count) 0
#endif
#endif
