/* The innermost loop of block_list.pxd, for up to four factors. It gives the bits of the plain loop there.
 *
 * A pair of weights is one vector register. Left to itself, a compiler spends most of its time on shuffles.
 */
#ifndef FERROSPIN_MESSAGE_H
#define FERROSPIN_MESSAGE_H

#include "ferrospin/_portable.h"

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

/* Returns whether it took the job. */
FS_INLINE int fs_quick_message(fs_pair *message, int halves, fs_pair outside, const fs_reader *readers, int count) {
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
