/* A climber's turn to its next edge. It goes either way on a coin toss, so it must not become a branch. */
#ifndef FERROSPIN_CLIMBERS_H
#define FERROSPIN_CLIMBERS_H

#include "ferrospin/_portable.h"

typedef struct {
    uint64_t low, high, expiry;
} fs_ascent;

typedef struct {
    fs_ascent start;
    uint64_t horizon, expiry, found;
} fs_climb;

FS_INLINE uint64_t fs_if_above(uint64_t a, uint64_t b, uint64_t then, uint64_t otherwise) {
#if defined(FS_GNU) && defined(__x86_64__)
    __asm__("cmp %2, %1; cmova %3, %0" : "+r"(otherwise) : "r"(a), "rm"(b), "r"(then) : "cc");
    return otherwise;
#else
    return otherwise ^ ((otherwise ^ then) & (0 - (uint64_t)(a > b)));
#endif
}

/* If a == b, the climb after this one, whose start is then put in `at`. Otherwise this one. */
FS_INLINE fs_climb *fs_next_if_equal(uint64_t a, uint64_t b, fs_climb *climb, fs_ascent *at) {
    const fs_ascent *next = &climb[1].start;
#if defined(FS_GNU) && defined(__x86_64__)
    __asm__("cmp %5, %4; cmove %6, %0; cmove %7, %1; cmove %8, %2; cmove %9, %3"
            : "+&r"(at->low), "+&r"(at->high), "+&r"(at->expiry), "+r"(climb)
            : "r"(a), "r"(b), "m"(next->low), "m"(next->high), "m"(next->expiry), "r"(climb + 1)
            : "cc");
    return climb;
#else
    uint64_t mask = 0 - (uint64_t)(a == b);
    at->low ^= (at->low ^ next->low) & mask;
    at->high ^= (at->high ^ next->high) & mask;
    at->expiry ^= (at->expiry ^ next->expiry) & mask;
    return climb + (a == b);
#endif
}

#endif
