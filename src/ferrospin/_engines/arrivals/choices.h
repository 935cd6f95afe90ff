/* Choices that must not become branches, since they go either way on a coin toss. */
#ifndef FERROSPIN_CHOICES_H
#define FERROSPIN_CHOICES_H

#include "ferrospin/_portable.h"

#if defined(FS_GNU) && defined(__x86_64__)
#define FS_MOVE_IF(condition, operator, a, b, kept, other) \
    __asm__("cmp %2, %1; cmov" condition " %3, %0" : "+r"(kept) : "r"(a), "rm"(b), "rm"(other) : "cc")
#else
#define FS_MOVE_IF(condition, operator, a, b, kept, other) \
    (kept ^= (kept ^ other) & (0 - (uint64_t)(a operator b)))
#endif

FS_INLINE uint64_t fs_if_equal(uint64_t a, uint64_t b, uint64_t then, uint64_t otherwise) {
    FS_MOVE_IF("e", ==, a, b, otherwise, then);
    return otherwise;
}

FS_INLINE uint64_t fs_if_above(uint64_t a, uint64_t b, uint64_t then, uint64_t otherwise) {
    FS_MOVE_IF("a", >, a, b, otherwise, then);
    return otherwise;
}

#endif
