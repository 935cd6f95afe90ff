/* The loops of schedule.pxd, eight edges at a time, with the same results.
 * They read and write whole groups of eight, so every array needs room for seven more items. */
#ifndef FERROSPIN_SCHEDULE_AVX2_H
#define FERROSPIN_SCHEDULE_AVX2_H

#include "ferrospin/_engines/sweep/avx2.h"

#ifdef FS_AVX2

FS_AVX2 FS_INLINE void fs_multiply(__m256i x, uint32_t by, __m256i *high, __m256i *low) {
    __m256i even = _mm256_mul_epu32(x, fs_all(by));
    __m256i odd = _mm256_mul_epu32(_mm256_shuffle_epi32(x, 0xB1), fs_all(by));
    *high = _mm256_blend_epi32(_mm256_shuffle_epi32(even, 0xB1), odd, 0xAA);
    *low = _mm256_blend_epi32(even, _mm256_shuffle_epi32(odd, 0xB1), 0xAA);
}

FS_AVX2 FS_INLINE void fs_philox_round(uint32_t key0, uint32_t key1, __m256i x[4]) {
    __m256i high0, low0, high1, low1;
    fs_multiply(x[0], 0xD2511F53u, &high0, &low0);
    fs_multiply(x[2], 0xCD9E8D57u, &high1, &low1);
    x[0] = _mm256_xor_si256(high1, _mm256_xor_si256(x[1], fs_all(key0)));
    x[1] = low1;
    x[2] = _mm256_xor_si256(high0, _mm256_xor_si256(x[3], fs_all(key1)));
    x[3] = low0;
}

/* For sixteen places, since a round of one vector must wait for the round before. */
FS_AVX2 FS_INLINE void fs_philox(uint32_t key0, uint32_t key1, uint32_t tweak, uint64_t time, int32_t place,
                                 __m256i x[2][4]) {
    for (int half = 0; half < 2; half++) {
        x[half][0] = fs_all(time);
        x[half][1] = fs_all(time >> 32);
        x[half][2] = _mm256_add_epi32(fs_all(place + 8 * half), FS_LANES);
        x[half][3] = fs_all(tweak);
    }
    for (int round = 0; round < 10; round++, key0 += 0x9E3779B9u, key1 += 0xBB67AE85u)
        for (int half = 0; half < 2; half++) fs_philox_round(key0, key1, x[half]);
}

/* Bit j of a lane's result: whether field j of its eight 16-bit fields is set in `flags`. */
FS_AVX2 FS_INLINE __m256i fs_gather_flags(const __m256i flags[4]) {
    __m256i bits = _mm256_setzero_si256();
    for (int word = 0; word < 4; word++)
        bits = _mm256_or_si256(bits, _mm256_and_si256(flags[word], fs_all(0x20001u << 2 * word)));
    return _mm256_madd_epi16(bits, _mm256_set1_epi16(1));
}

/* The fates for a group of sweeps, in their lowest bits. `coarse` holds each lane's two thresholds. */
FS_AVX2 FS_INLINE __m256i fs_fates(const __m256i r[4], __m256i coarse) {
    __m256i rho = _mm256_blend_epi16(coarse, _mm256_slli_epi32(coarse, 16), 0xAA);
    __m256i p = _mm256_blend_epi16(_mm256_srli_epi32(coarse, 16), coarse, 0xAA);
    __m256i opens[4], asks[4];
    for (int word = 0; word < 4; word++) {
        __m256i x = r[word], clamped = _mm256_min_epu16(_mm256_max_epu16(x, rho), p);
        __m256i up_to_rho = _mm256_cmpeq_epi16(_mm256_min_epu16(x, rho), x);
        opens[word] = _mm256_or_si256(up_to_rho, _mm256_cmpeq_epi16(x, p));
        asks[word] = _mm256_cmpeq_epi16(clamped, x);
    }
    return _mm256_or_si256(fs_gather_flags(opens), _mm256_slli_epi32(fs_gather_flags(asks), 16));
}

FS_AVX2 static inline int fs_classify_avx2(uint32_t key0, uint32_t key1, uint32_t tweak, uint64_t group,
                                           int shift, uint32_t kept, uint32_t wanted, int32_t first,
                                           int32_t end, const uint32_t *coarse, int alike, uint32_t *fates) {
    __m256i ties = _mm256_setzero_si256(), r[2][4];
    for (int32_t pair = first; pair < end; pair += 16) {
        fs_philox(key0, key1, tweak, group, pair, r);
        for (int32_t half = 0, place = pair; half < 2 && place < end; half++, place += 8) {
            __m256i fate = fs_fates(r[half], alike ? fs_all(coarse[0]) : fs_load(coarse + place));
            __m256i old = fs_load(fates + place), real = _mm256_cmpgt_epi32(fs_all(end - place), FS_LANES);
            fate = _mm256_and_si256(_mm256_sll_epi32(fate, _mm_cvtsi32_si128(shift)), fs_all(wanted));
            ties = _mm256_or_si256(ties, _mm256_and_si256(fate, _mm256_srli_epi32(fate, 16)));
            fate = _mm256_or_si256(fate, _mm256_and_si256(old, fs_all(kept)));
            fs_store(fates + place, _mm256_blendv_epi8(old, fate, real));
        }
    }
    return !_mm256_testz_si256(ties, ties);
}

/* The lanes whose edges ask in this sweep. */
FS_AVX2 FS_INLINE unsigned fs_asking(__m256i fate, int sweep) {
    return fs_signs(_mm256_sll_epi32(fate, _mm_cvtsi32_si128(15 - sweep)));
}

/* The lanes whose edges start a sure run in this sweep. */
FS_AVX2 FS_INLINE unsigned fs_starting(__m256i fate, int sweep) {
    __m256i starts = _mm256_andnot_si256(_mm256_slli_epi32(fate, 1), fate);
    return fs_signs(_mm256_sll_epi32(starts, _mm_cvtsi32_si128(31 - sweep)));
}

FS_AVX2 static inline int32_t fs_select_avx2(const uint32_t *fates, int32_t first, int32_t end, int sweep,
                                             int32_t *places) {
    int32_t *next = places;
    for (int32_t place = first; place < end; place += 8) {
        __m256i fate = fs_load(fates + place);
        unsigned due = fs_asking(fate, sweep) | fs_starting(fate, sweep);
        next = fs_list_lanes(next, due & fs_lanes_left(end - place), place);
    }
    return (int32_t)(next - places);
}

FS_AVX2 static inline void fs_sort_avx2(const uint32_t *fates, int32_t first, int32_t end, int sweep,
                                        int32_t **asking, int32_t **starting) {
    int32_t *next_asking = *asking, *next_starting = *starting;
    for (int32_t place = first; place < end; place += 8) {
        __m256i fate = fs_load(fates + place);
        unsigned real = fs_lanes_left(end - place);
        next_asking = fs_list_lanes(next_asking, fs_asking(fate, sweep) & real, place);
        next_starting = fs_list_lanes(next_starting, fs_starting(fate, sweep) & real, place);
    }
    *asking = next_asking;
    *starting = next_starting;
}

#else
#define fs_sort_avx2(...) ((void)0)
#define fs_classify_avx2(...) 0
#define fs_select_avx2(...) 0
#endif
#endif
