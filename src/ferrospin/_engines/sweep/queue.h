/* The records that queue.pxd describes, which it shares with the vector code. */
#ifndef FERROSPIN_QUEUE_H
#define FERROSPIN_QUEUE_H

#include <stddef.h>
#include <stdint.h>

enum {
    FS_MOST_WALKS = 4096,
    FS_MOST_STEPS = 1 << 15,
    FS_STEP_ROOM = FS_MOST_STEPS + 80, /* the odd size keeps the arrays in different cache sets */
    FS_WALK_ROOM = FS_MOST_WALKS + 8,
};

typedef struct {
    uint64_t carried[FS_STEP_ROOM], found[FS_STEP_ROOM], found_second[FS_STEP_ROOM];
    uint32_t low[FS_STEP_ROOM];
    int32_t joined[FS_WALK_ROOM], stopped[FS_WALK_ROOM];
} fs_steps;

typedef struct {
    fs_steps *steps;
    ptrdiff_t head, tail, joined, stopped;
} fs_queue;

#endif
