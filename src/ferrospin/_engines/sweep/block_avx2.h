/* A block's updates all at once, eight walks at a time, with the same result as one by one.
 *
 * One by one, most of the time goes to the mispredicted branch that ends each walk. Here the walks wait in
 * a queue and take a step in turn, with no branch on the data. Insertions commute, so only queries care
 * about order:
 *
 * 1. Answer every query on the forest as it was before the block. A yes is final.
 * 2. Insert the edges that are sure to open, and those that got a yes.
 * 3. Ask each no again. The forest now holds more than it would have at that query's turn, so a second no
 *    is final too. Otherwise the answer may depend on the order: undo step 2 and report a conflict.
 *
 * Edges that are swept together lie far apart, so a block of about sqrt(m) edges seldom has a conflict.
 * Links are compared as doubles, which keeps them in vector registers. The clock's range in coupled.pyx
 * keeps live links clear of NaNs and subnormals. */
#ifndef FERROSPIN_BLOCK_AVX2_H
#define FERROSPIN_BLOCK_AVX2_H

#include "ferrospin/_engines/sweep/block.h"
#include "ferrospin/_engines/sweep/schedule_avx2.h"

#ifdef FS_AVX2

enum {
    FS_MOST_WALKS = 2 * FS_LONGEST_BLOCK + 16, /* both chains, and room for whole vectors */
    FS_MOST_STEPS = 1 << 15,
    FS_QUEUE_ROOM = FS_MOST_STEPS + 80, /* the odd size keeps the three arrays in different cache sets */
    FS_LONG_QUEUE = 72,
};

/* Walks with their ends in order, and the expiry of an insertion or the time of a query. */
typedef struct { __m256i low, high, time; } fs_walks;
typedef struct { uint32_t low[FS_QUEUE_ROOM], high[FS_QUEUE_ROOM], time[FS_QUEUE_ROOM]; } fs_queue;
typedef struct { uint32_t vertex[8]; double link[8]; } fs_undo;

typedef struct {
    fs_queue queries, insertions;
    int32_t yes[FS_MOST_WALKS], no[FS_MOST_WALKS], changed[FS_MOST_WALKS]; /* where in `queries` they ended */
    fs_undo log[FS_MOST_STEPS / 8];
} fs_scratch;

/* Walks are taken from the head and go back to the tail, so finished ones stay readable. */
typedef struct { fs_queue *walks; int32_t head, tail; } fs_cursor;

FS_AVX2 FS_INLINE void fs_enqueue(fs_cursor *queue, fs_walks walks, unsigned chosen) {
    __m256i order = fs_load(fs_packing[chosen]);
    fs_store(queue->walks->low + queue->tail, _mm256_permutevar8x32_epi32(walks.low, order));
    fs_store(queue->walks->high + queue->tail, _mm256_permutevar8x32_epi32(walks.high, order));
    fs_store(queue->walks->time + queue->tail, _mm256_permutevar8x32_epi32(walks.time, order));
    queue->tail += __builtin_popcount(chosen);
}

FS_INLINE void fs_enqueue_one(fs_cursor *queue, uint32_t low, uint32_t high, uint32_t time) {
    queue->walks->low[queue->tail] = low;
    queue->walks->high[queue->tail] = high;
    queue->walks->time[queue->tail++] = time;
}

/* Stale lanes past the tail still name vertices of this forest, so they are safe to look up. */
FS_AVX2 FS_INLINE fs_walks fs_peek(const fs_queue *walks, int32_t at) {
    return (fs_walks){fs_load(walks->low + at), fs_load(walks->high + at), fs_load(walks->time + at)};
}

FS_AVX2 FS_INLINE fs_walks fs_walks_between(__m256i u, __m256i v, __m256i time) {
    return (fs_walks){_mm256_min_epi32(u, v), _mm256_max_epi32(u, v), time};
}

/* Append a copy, for the upper chain, of the first `count` walks of `source`. */
FS_AVX2 FS_INLINE void fs_copy_to_upper(fs_cursor *queue, const fs_queue *source, int32_t count) {
    for (int32_t at = 0; at < count; at += 8) {
        fs_walks walks = fs_peek(source, at);
        fs_store(queue->walks->low + queue->tail + at, _mm256_or_si256(walks.low, fs_all(1)));
        fs_store(queue->walks->high + queue->tail + at, _mm256_or_si256(walks.high, fs_all(1)));
        fs_store(queue->walks->time + queue->tail + at, walks.time);
    }
    queue->tail += count;
}

/* Eight links, as vectors of their parents and expiries. */
typedef struct { __m256i parent, expiry; __m256d halves[2]; } fs_links;

/* Shuffles between 32-bit lanes and 64-bit links put lane i at this place. */
#define fs_link_place(lane) (((lane) & 1) | ((lane) & 2) << 1 | ((lane) & 4) >> 1)

FS_AVX2 FS_INLINE fs_links fs_join_links(const __m128d link[8]) {
    __m256d a = _mm256_set_m128d(_mm_unpacklo_pd(link[4], link[5]), _mm_unpacklo_pd(link[0], link[1]));
    __m256d b = _mm256_set_m128d(_mm_unpacklo_pd(link[6], link[7]), _mm_unpacklo_pd(link[2], link[3]));
    __m256 x = _mm256_castpd_ps(a), y = _mm256_castpd_ps(b);
    return (fs_links){_mm256_castps_si256(_mm256_shuffle_ps(x, y, 0x88)),
                      _mm256_castps_si256(_mm256_shuffle_ps(x, y, 0xDD)), {a, b}};
}

#define fs_load_link(address) _mm_castsi128_pd(_mm_loadl_epi64((const __m128i *)(address)))
#define fs_store_link(address, link) _mm_storel_epi64((__m128i *)(address), _mm_castpd_si128(link))

typedef struct { int32_t *yes, *no; } fs_answers;

/* One step of the next `count` queries, at most 8. */
FS_AVX2 FS_INLINE void fs_step_queries(const uint64_t *forest, fs_cursor *queue, int32_t count,
                                       fs_answers *answers) {
    fs_walks walks = fs_peek(queue->walks, queue->head);
    __m128d link[8];
    for (int lane = 0; lane < 8; lane++)
        link[lane] = fs_load_link(forest + queue->walks->low[queue->head + lane]);
    fs_links links = fs_join_links(link);
    unsigned real = fs_lanes_left(count);
    unsigned live = fs_signs(_mm256_cmpgt_epi32(links.expiry, walks.time)) & real;
    unsigned met = fs_signs(_mm256_cmpeq_epi32(links.parent, walks.high)) & live;
    answers->yes = fs_list_lanes(answers->yes, met, queue->head);
    answers->no = fs_list_lanes(answers->no, real ^ live, queue->head);
    queue->head += count;
    fs_enqueue(queue, fs_walks_between(links.parent, walks.high, walks.time), live ^ met);
}

/* One step of the next `count` insertions, at most 8: `exchange` of expiry.pxd, lane after lane. */
FS_AVX2 FS_INLINE void fs_step_insertions(uint64_t *forest, fs_cursor *queue, int32_t count, uint32_t now,
                                          fs_undo *undo) {
    fs_walks walks = fs_peek(queue->walks, queue->head);
    if (count < 8) walks.time = _mm256_and_si256(walks.time, _mm256_cmpgt_epi32(fs_all(count), FS_LANES));
    double carried[8];
    __m128d link[8];
    fs_store(carried, _mm256_unpacklo_epi32(walks.high, walks.time));
    fs_store(carried + 4, _mm256_unpackhi_epi32(walks.high, walks.time));
    fs_store(undo->vertex, walks.low);
    __asm__("" : "+m"(carried)); /* reading lanes back from memory is cheaper than extracting them */
    for (int lane = 0; lane < 8; lane++) {
        uint64_t *place = forest + queue->walks->low[queue->head + lane];
        link[lane] = fs_load_link(place);
        fs_store_link(place, _mm_max_sd(link[lane], _mm_load_sd(carried + fs_link_place(lane))));
    }
    fs_links links = fs_join_links(link);
    _mm256_storeu_pd(undo->link, links.halves[0]);
    _mm256_storeu_pd(undo->link + 4, links.halves[1]);
    __m256i expiry = _mm256_min_epi32(walks.time, links.expiry);
    __m256i met = _mm256_cmpeq_epi32(links.parent, walks.high);
    queue->head += count;
    fs_enqueue(queue, fs_walks_between(links.parent, walks.high, expiry),
               fs_signs(_mm256_andnot_si256(met, _mm256_cmpgt_epi32(expiry, fs_all(now)))));
}

/* Each drain has two loops with one body. In a short queue a step reads what the last one wrote, and a
 * processor that has learned to wait for that must not apply the lesson to a long queue. */

FS_INLINE int32_t fs_next_count(const fs_cursor *queue) {
    return queue->tail - queue->head < 8 ? queue->tail - queue->head : 8;
}

/* False if the queue ran out of room. */
FS_AVX2 static int fs_drain_queries(const uint64_t *forest, fs_cursor queue, fs_answers *result) {
    fs_answers answers = *result;
    while (queue.tail - queue.head >= FS_LONG_QUEUE && queue.tail < FS_MOST_STEPS)
        fs_step_queries(forest, &queue, 8, &answers);
    while (queue.head < queue.tail && queue.tail < FS_MOST_STEPS)
        fs_step_queries(forest, &queue, fs_next_count(&queue), &answers);
    *result = answers;
    return queue.head == queue.tail;
}

/* False if the queue or the log ran out of room. `*logged` is set either way. */
FS_AVX2 static int fs_drain_insertions(uint64_t *forest, fs_cursor queue, uint32_t now, fs_undo *log,
                                       int32_t *logged) {
    fs_undo *undo = log, *full = log + (FS_MOST_STEPS - queue.tail) / 8;
    while (queue.tail - queue.head >= FS_LONG_QUEUE && undo < full)
        fs_step_insertions(forest, &queue, 8, now, undo++);
    while (queue.head < queue.tail && undo < full)
        fs_step_insertions(forest, &queue, fs_next_count(&queue), now, undo++);
    *logged = (int32_t)(undo - log);
    return queue.head == queue.tail;
}

FS_AVX2 static void fs_undo_insertions(uint64_t *forest, const fs_undo *log, int32_t logged) {
    while (logged--) {
        const fs_undo *undo = log + logged;
        for (int lane = 7; lane >= 0; lane--)
            fs_store_link(forest + undo->vertex[lane], _mm_load_sd(undo->link + fs_link_place(lane)));
    }
}

/* When edges that open at `now` expire: `sweeps_open` of schedule.pxd, read off a float's exponent. */
FS_AVX2 FS_INLINE __m256i fs_expiries(const fs_block *block, __m256i fate, __m256i now) {
    __m256i sure = _mm256_srl_epi32(_mm256_and_si256(fate, fs_all(0xFFFF)), _mm_cvtsi32_si128(block->sweep));
    sure = _mm256_or_si256(sure, fs_all(1));
    __m256i first_gap = _mm256_andnot_si256(sure, _mm256_add_epi32(sure, fs_all(1)));
    __m256i exponent = _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(first_gap)), 23);
    __m256i sweeps = _mm256_sub_epi32(exponent, fs_all(127));
    return _mm256_add_epi32(now, _mm256_mullo_epi32(sweeps, fs_all(block->period)));
}

/* Queue the lower chain's queries and sure insertions. In a bounding sweep `asking` gets insertions too. */
FS_AVX2 FS_INLINE void fs_queue_block(fs_block block, fs_mode mode, fs_cursor *asking, fs_cursor *starting) {
    for (int32_t place = block.first; place < block.end; place += 8) {
        __m256i fate = fs_load(block.fates + place), low = fs_load(block.low + place);
        __m256i high = fs_load(block.high + place);
        __m256i now = _mm256_add_epi32(fs_all(block.clock + place), FS_LANES);
        __m256i expiry = fs_expiries(&block, fate, now);
        unsigned real = fs_lanes_left(block.end - place);
        fs_enqueue(asking, (fs_walks){low, high, mode == FS_BOUNDING ? expiry : now},
                   fs_asking(fate, block.sweep) & real);
        fs_enqueue(starting, (fs_walks){low, high, expiry}, fs_starting(fate, block.sweep) & real);
    }
}

/* Queue the edges that got a yes. Each entry of `yes` becomes twice the edge's place, plus its chain. */
FS_INLINE void fs_queue_answers(fs_block block, const fs_queue *queries, int32_t *yes, const int32_t *end,
                                fs_cursor *insertions) {
    for (; yes < end; yes++) {
        uint32_t now = queries->time[*yes], chain = queries->low[*yes] & 1, place = now - block.clock;
        uint32_t sweeps = 1 + fs_trailing_zeros(~((block.fates[place] & 0xFFFF) >> block.sweep >> 1));
        fs_enqueue_one(insertions, block.low[place] + chain, block.high[place] + chain,
                       now + sweeps * block.period);
        *yes = (int32_t)(2 * place + chain);
    }
}

/* Whether every query that ended in a no, taken up where it stopped, ends in a no again. */
FS_AVX2 FS_INLINE int fs_noes_hold(const uint64_t *forest, fs_scratch *scratch, const int32_t *end) {
    fs_queue *walks = &scratch->queries;
    fs_cursor queue = {walks, 0, 0};
    for (const int32_t *no = scratch->no; no < end; no++)
        fs_enqueue_one(&queue, walks->low[*no], walks->high[*no], walks->time[*no]);
    fs_answers answers = {scratch->changed, scratch->no};
    return fs_drain_queries(forest, queue, &answers) && answers.yes == scratch->changed;
}

/* The number of edges that the chains disagree on; or -1, with nothing changed, after a conflict.
 * `scratch` starts zeroed, and serves one forest. */
FS_AVX2 static inline int32_t fs_try_block_avx2(fs_block block, fs_mode mode, fs_scratch *scratch) {
    fs_cursor queries = {&scratch->queries, 0, 0}, insertions = {&scratch->insertions, 0, 0};
    fs_answers answers = {scratch->yes, scratch->no};
    int32_t disputed = 0, logged;
    fs_queue_block(block, mode, &queries, &insertions);
    if (mode != FS_MET) fs_copy_to_upper(&insertions, insertions.walks, insertions.tail);
    if (mode == FS_BOUNDING) {
        disputed = queries.tail;
        fs_copy_to_upper(&insertions, queries.walks, queries.tail);
    } else {
        if (mode == FS_APART) fs_copy_to_upper(&queries, queries.walks, queries.tail);
        if (!fs_drain_queries(block.forest, queries, &answers)) return -1;
        fs_queue_answers(block, queries.walks, scratch->yes, answers.yes, &insertions);
    }
    if (!fs_drain_insertions(block.forest, insertions, block.clock + block.first, scratch->log, &logged) ||
        !fs_noes_hold(block.forest, scratch, answers.no)) {
        fs_undo_insertions(block.forest, scratch->log, logged);
        return -1;
    }
    for (const int32_t *yes = scratch->yes; yes < answers.yes; yes++) {
        int32_t upper = *yes & 1;
        block.fates[*yes >> 1] |= (uint32_t)!upper << block.sweep;
        disputed += 2 * upper - 1;
    }
    return mode == FS_MET ? 0 : disputed;
}

#else
typedef struct { char unused; } fs_scratch;
#define fs_try_block_avx2(...) (-1)
#endif
#endif
