/* What the AVX2 kernels share. They are compiled on x86-64 only, and run where `fs_has_avx2()`. */
#ifndef FERROSPIN_AVX2_H
#define FERROSPIN_AVX2_H

#include "ferrospin/_portable.h"

#if defined(FS_GNU) && defined(__x86_64__)
#include <immintrin.h>

#define FS_AVX2 __attribute__((target("avx2,popcnt")))
#define FS_LANES _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)
#define FS_SHUFFLED _mm256_setr_epi32(0, 1, 4, 5, 2, 3, 6, 7) /* by a change between 32 and 64 bits a lane */
#define fs_all(word) _mm256_set1_epi32((int)(word))
#define fs_load(address) _mm256_loadu_si256((const __m256i *)(address))
#define fs_store(address, lanes) _mm256_storeu_si256((__m256i *)(address), lanes)
#define fs_signs(lanes) ((unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(lanes)))
#define fs_has_avx2() __builtin_cpu_supports("avx2")

/* For each set of lanes, their numbers in order, four bits each. Whole vectors would crowd the cache. */
static uint32_t fs_packing[256];

static inline void fs_prepare_avx2(void) {
    for (int chosen = 0; chosen < 256; chosen++) {
        uint32_t numbers = 0;
        for (int lane = 7; lane >= 0; lane--)
            if (chosen >> lane & 1) numbers = numbers << 4 | lane;
        fs_packing[chosen] = numbers;
    }
}

/* The permutation that puts the i-th chosen lane where `places` holds i. Only its lowest three bits count. */
FS_AVX2 FS_INLINE __m256i fs_packed(unsigned chosen, __m256i places) {
    return _mm256_srlv_epi32(fs_all(fs_packing[chosen]), _mm256_slli_epi32(places, 2));
}

/* Append `first` plus the number of each chosen lane to a list, which needs room for 8. Returns its end. */
FS_AVX2 FS_INLINE int32_t *fs_list_lanes(int32_t *list, unsigned chosen, int32_t first) {
    fs_store(list, _mm256_add_epi32(_mm256_and_si256(fs_packed(chosen, FS_LANES), fs_all(7)), fs_all(first)));
    return list + __builtin_popcount(chosen);
}

/* The lanes that hold one of the `count` items left. */
FS_INLINE unsigned fs_lanes_left(int32_t count) { return count >= 8 ? 255 : (1u << count) - 1; }

#else
#define fs_has_avx2() 0
#define fs_prepare_avx2() ((void)0)
#endif
#endif
