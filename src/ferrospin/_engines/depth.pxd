# How far back coupling from the past starts, in sweeps. The sample does not depend on it; its cost does.
#
# An engine calls `first_start` for each sample, `note_sweep` after each sweep, and `start_deeper` when its
# chains reach the present apart. One whose first sweeps tell how slow it will be may also ask `too_shallow`.

from libc.math cimport log, sqrt
from libc.stdint cimport uint64_t
from libc.string cimport memset


cdef struct History:
    double watched[3]  # for a pilot: sweeps before meeting, and the sums of their disagreement and its square
    # Running moments of the number of sweeps that the chains take to meet.
    double count
    double mean
    double variance

cdef struct Depth:
    uint64_t sweeps  # of the attempt in hand
    uint64_t cap
    uint64_t guess   # for the first sample
    bint reuses      # whether a retry costs about half as much for the sweeps that were tried before
    bint informed    # whether the attempt's depth comes from anything that was seen
    bint retried
    bint met
    double halfway   # the disagreement halfway through the attempt
    History seen     # of all attempts


cdef inline Depth new_depth(cap, uint64_t guess) except *:
    """`cap` may be None."""
    cdef Depth depth
    memset(&depth, 0, sizeof(Depth))
    depth.cap, depth.guess = 1ULL << 62 if cap is None else min(cap, 2**62), guess
    return depth


cdef inline void first_start(Depth* depth) noexcept nogil:
    """Meeting times have an exponential tail, and the mean cost is least if about one start in 12 fails.

    With cheap retries it is one in 7.
    """
    cdef double margin = 1.1 if depth.reuses else 1.5
    cdef uint64_t likely = <uint64_t>(depth.seen.mean + margin * sqrt(depth.seen.variance) + 0.5)
    depth.sweeps = min(max(likely, 1ULL) if depth.seen.count else depth.guess, depth.cap)
    depth.informed, depth.retried, depth.met = depth.seen.count > 0, False, False


cdef inline bint too_shallow(Depth* depth, double first, double second) noexcept nogil:
    """Whether to drop a mere guess for the depth that this sets, from the disagreement after two sweeps.

    Disagreement that falls slowly at first falls more slowly still later on. The formula for that is a rule
    of thumb, and small counts are too noisy for it.
    """
    if depth.informed or depth.retried or second < 300:
        return False
    cdef double early = 1 / max(log(first / second), 0.6)  # the sweeps in which it falls by a factor e
    cdef double late = early * (1 + 0.3 * early * early)
    cdef uint64_t likely = min(<uint64_t>(2.5 + late * log(second)), depth.cap)
    if likely <= depth.sweeps + 4:  # the two sweeps would be lost, and the guess may yet do
        return False
    depth.sweeps, depth.informed = likely, True
    return True


cdef inline void note_meeting(Depth* depth, double sweeps) noexcept nogil:
    """A retry is known to be slow, and was counted when the first attempt failed."""
    if depth.retried and depth.seen.count:
        return
    # Old observations fade, since the couplings may change.
    depth.seen.count = min(depth.seen.count + 1, 64.0)
    cdef double surprise = sweeps - depth.seen.mean, share = 1 / depth.seen.count
    if depth.seen.count == 1:
        depth.seen.mean, depth.seen.variance = sweeps, sweeps * sweeps / 40
    else:
        depth.seen.mean += share * surprise
        depth.seen.variance = (1 - share) * (depth.seen.variance + share * surprise * surprise)


cdef inline void note_sweep(Depth* depth, uint64_t remaining, double left) noexcept nogil:
    """So many sweeps remain of the attempt, and the chains disagree in `left` places."""
    if depth.met:
        return
    if not left:
        depth.met = True
        note_meeting(depth, depth.sweeps - remaining)
    if remaining >= (depth.sweeps + 1) // 2:
        depth.halfway = left
    depth.seen.watched[0] += 1
    depth.seen.watched[1] += left
    depth.seen.watched[2] += left * left


cdef inline bint start_deeper(Depth* depth, double left) noexcept nogil:
    """After a failure with so much disagreement left. False if the attempt was at the cap.

    Growing by at least a third keeps the total work within a constant of the last try.
    """
    cdef uint64_t sweeps = depth.sweeps
    if sweeps == depth.cap:
        return False
    # The sweeps in which disagreement falls by a factor e.
    cdef double decay = sweeps / 2.0 / max(log((depth.halfway + 1) / (left + 1)), 0.5)
    if depth.seen.count:
        note_meeting(depth, sweeps + 0.5 + min(decay, 0.5 * sweeps))
    # A well-chosen start that fails has most likely just missed.
    cdef bint near = depth.reuses and depth.informed and not depth.retried
    cdef double more = 0 if near else 1.2 * decay * (log(left) + 2.5)
    cdef double most = sweeps if depth.informed else sweeps + 24.0
    sweeps += 1 + <uint64_t>min(max(more, sweeps / 3.0), most)
    # Going straight to a cap that is near keeps a failure to twice the cap's cost.
    depth.sweeps, depth.retried = sweeps if sweeps <= depth.cap // 2 else depth.cap, True
    return True
