/* A stretch of one sweep, as block.pxd describes it. */
#ifndef FERROSPIN_BLOCK_H
#define FERROSPIN_BLOCK_H

#include <stdint.h>

typedef struct {
    uint64_t *forest;
    uint32_t *fates;
    const uint32_t *low, *high;
    int32_t first, end;
    int sweep;
    uint32_t clock, period;
} fs_block;

typedef enum { FS_BOUNDING, FS_APART, FS_MET } fs_mode;

enum { FS_LONGEST_BLOCK = 2048 };

#endif
