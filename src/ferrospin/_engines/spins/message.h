/* The innermost loop of block_passes.pxd. It is C so that it can be compiled a second time, for AVX2. */
#ifndef FERROSPIN_MESSAGE_H
#define FERROSPIN_MESSAGE_H

#include <math.h>

#include "ferrospin/_engines/sweep/avx2.h"

enum { FS_PASSES = 4, FS_CHUNK = 256, FS_WIDEST_SCOPE = 16, FS_LARGEST_BLOCK = 256 };
enum fs_way { FS_COLD, FS_NARROW, FS_WIDE }; /* in logarithms; on any processor; with AVX2 */

typedef struct { double of[2][FS_PASSES]; } fs_weights;
typedef struct { uint32_t table, mask; } fs_factor;
typedef struct { uint8_t of[FS_CHUNK][FS_CHUNK]; } fs_picks; /* [mask][entry], a byte of each */
/* A factor within one chunk of entries. An odd entry reads `odd` places after the one before it. */
typedef struct { const fs_weights *table; const uint8_t *pick; ptrdiff_t odd; } fs_reader;

FS_INLINE double fs_times(double a, double b, int cold) { return cold ? a + b : a * b; }

FS_INLINE double fs_plus(double a, double b, int cold) {
    if (!cold) return a + b;
    const double gap = fabs(a - b);
    return (a > b ? a : b) + (gap < 40 ? log1p(exp(-gap)) : 0.0);
}

FS_INLINE fs_reader fs_reader_of(const fs_weights *tables, const fs_picks *picks, fs_factor factor, int chunk) {
    const uint8_t *pick = picks->of[factor.mask % FS_CHUNK];
    const int skipped = chunk ? (pick[FS_CHUNK - 1] + 1) * picks->of[factor.mask / FS_CHUNK][chunk] : 0;
    return (fs_reader){tables + factor.table + skipped, pick, factor.mask & 1};
}

FS_INLINE void fs_weigh(fs_weights *weights, const fs_weights *by, enum fs_way way) {
    for (int spin = 0; spin < 2; spin++) {
#ifdef FS_AVX2 /* Left to itself, a compiler uses whole vectors for only some of these. */
        typedef double lanes __attribute__((vector_size(sizeof by->of[0]), aligned(8)));
        if (way == FS_WIDE) {
            *(lanes *)weights->of[spin] *= *(const lanes *)by->of[spin];
            continue;
        }
#endif
        for (int pass = 0; pass < FS_PASSES; pass++)
            weights->of[spin][pass] = fs_times(weights->of[spin][pass], by->of[spin][pass], way == FS_COLD);
    }
}

/* For `entry`, which is even, and the next. */
FS_INLINE void fs_write_sums(fs_weights *sums, ptrdiff_t entry, const fs_weights *own, const fs_reader *readers,
                             int count, enum fs_way way) {
    const int cold = way == FS_COLD;
    fs_weights even = *own, odd = *own;
    for (int at = 0; at < count; at++) {
        const fs_weights *read = readers[at].table + readers[at].pick[entry];
        fs_weigh(&even, read, way);
        fs_weigh(&odd, read + readers[at].odd, way);
    }
    for (int pass = 0; pass < FS_PASSES; pass++) {
        sums->of[0][pass] = fs_plus(even.of[0][pass], even.of[1][pass], cold);
        sums->of[1][pass] = fs_plus(odd.of[0][pass], odd.of[1][pass], cold);
    }
}

FS_INLINE void fs_write_chunks(fs_weights *tables, const fs_picks *picks, const fs_factor *factors, int count,
                               fs_factor message, enum fs_way way) {
    const int size = message.mask + 1, cold = way == FS_COLD;
    fs_weights *sums = tables + message.table, own = tables[factors[0].table], first = own;
    fs_reader readers[FS_WIDEST_SCOPE + FS_LARGEST_BLOCK]; /* links and messages */
    for (int at = 0; at < count; at++) fs_weigh(&first, tables + factors[1 + at].table, way);
    for (int pass = 0; pass < FS_PASSES; pass++) {
        const double sum = fs_plus(first.of[0][pass], first.of[1][pass], cold);
        first.of[0][pass] = first.of[1][pass] = cold ? -sum : 1 / sum;
    }
    fs_weigh(&own, &first, way);
    for (int chunk = 0; chunk * FS_CHUNK < size; chunk++) {
        for (int at = 0; at < count; at++) readers[at] = fs_reader_of(tables, picks, factors[1 + at], chunk);
        for (ptrdiff_t entry = 0; entry < (size < FS_CHUNK ? size : FS_CHUNK); entry += 2)
            fs_write_sums(sums++, entry, &own, readers, count, way);
    }
}

/* The usual numbers of factors each get a loop of their own. */
FS_INLINE void fs_write_unrolled(fs_weights *tables, const fs_picks *picks, const fs_factor *factors, int count,
                                 fs_factor message, enum fs_way way) {
    switch (count) {
    case 1: fs_write_chunks(tables, picks, factors, 1, message, way); break;
    case 2: fs_write_chunks(tables, picks, factors, 2, message, way); break;
    case 3: fs_write_chunks(tables, picks, factors, 3, message, way); break;
    case 4: fs_write_chunks(tables, picks, factors, 4, message, way); break;
    default: fs_write_chunks(tables, picks, factors, count, message, way);
    }
}

#ifdef FS_AVX2
FS_AVX2 static inline void fs_write_wide(fs_weights *tables, const fs_picks *picks, const fs_factor *factors,
                                         int count, fs_factor message) {
    fs_write_unrolled(tables, picks, factors, count, message, FS_WIDE);
}
#endif

/* `count` factors follow the first, which has no mask. */
static inline void fs_write_message(fs_weights *tables, const fs_picks *picks, const fs_factor *factors, int count,
                                    fs_factor message, int cold) {
    if (cold) fs_write_chunks(tables, picks, factors, count, message, FS_COLD);
#ifdef FS_AVX2
    else if (fs_has_avx2()) fs_write_wide(tables, picks, factors, count, message);
#endif
    else fs_write_unrolled(tables, picks, factors, count, message, FS_NARROW);
}
#endif
