# Random numbers as pure functions of where they are used.
#
# The generator is Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011). A seed, an index (of a sample,
# a chain or a trial) and a purpose name a `Stream`; a stream and a position name 128 bits. Nothing is
# stored, so coupling from the past can ask for the same bits again. Chains that only run forwards take
# a `Sequence` instead: xoshiro256++ (Blackman and Vigna, 2021), started from a stream.

from libc.math cimport ldexp
from libc.stdint cimport UINT64_MAX, uint32_t, uint64_t

from ferrospin._types cimport threshold_t


cdef enum:
    PHILOX_ROUNDS = 10

# Two uses of one (seed, index) must differ in purpose.
cdef enum Purpose:
    FOR_UPDATES = 0       # the r of an edge or spin update
    FOR_REFINEMENT = 1    # the low bits of r, where its high bits tie with a threshold
    FOR_CHOICES = 2       # which edge a random scan visits
    FOR_COLOURS = 3
    FOR_LOOPS = 4
    FOR_CHAIN = 5         # a chain that goes on from a sample
    FOR_SUBGRAPHS = 6
    FOR_TRIALS = 7
    FOR_ATTEMPTS = 8      # the seed of a sample's attempts, under rejection
    FOR_HEAT_BATH = 9     # beside FOR_CHAIN, in a chain that makes both kinds of sweep
    FOR_TEMPERING = 10    # a run from a dispersed start

cdef struct Seed:
    uint64_t key
    uint64_t tweak

cdef struct Stream:
    uint32_t key0
    uint32_t key1
    uint32_t tweak

cdef struct Bits:
    uint64_t low
    uint64_t high

cdef struct Sequence:
    uint64_t state[4]


cdef inline Bits philox(uint32_t key0, uint32_t key1, uint64_t low, uint64_t high) noexcept nogil:
    cdef uint32_t x0 = <uint32_t>low, x1 = low >> 32, x2 = <uint32_t>high, x3 = high >> 32
    cdef uint64_t first, second
    cdef int _round
    for _round in range(PHILOX_ROUNDS):
        first = <uint64_t>x0 * 0xD2511F53U
        second = <uint64_t>x2 * 0xCD9E8D57U
        x0 = <uint32_t>(second >> 32) ^ x1 ^ key0
        x1 = <uint32_t>second
        x2 = <uint32_t>(first >> 32) ^ x3 ^ key1
        x3 = <uint32_t>first
        key0 += 0x9E3779B9U
        key1 += 0xBB67AE85U
    return Bits(x0 | <uint64_t>x1 << 32, x2 | <uint64_t>x3 << 32)


cdef inline Seed as_seed(tuple words) except *:
    """The C form of what `_seeds.draw_seed` returns."""
    return Seed(words[0], words[1])


cdef inline Stream open_stream(Seed seed, uint64_t index, Purpose purpose) noexcept nogil:
    cdef Bits bits = philox(<uint32_t>seed.key, seed.key >> 32, index, seed.tweak ^ <uint64_t>purpose)
    return Stream(<uint32_t>bits.low, bits.low >> 32, <uint32_t>bits.high)


cdef inline Bits bits_at(Stream stream, uint64_t time, uint32_t place) noexcept nogil:
    return philox(stream.key0, stream.key1, time, place | <uint64_t>stream.tweak << 32)


cdef inline Sequence open_sequence(Stream stream, uint64_t time) noexcept nogil:
    cdef Sequence sequence
    cdef Bits first = bits_at(stream, time, 0), second = bits_at(stream, time, 1)
    sequence.state[0] = first.low
    sequence.state[1] = first.high
    sequence.state[2] = second.low
    sequence.state[3] = second.high
    return sequence


cdef inline uint64_t rotate_left(uint64_t word, int by) noexcept nogil:
    return word << by | word >> (64 - by)


cdef inline uint64_t next_word(Sequence* sequence) noexcept nogil:
    cdef uint64_t a = sequence.state[0], b = sequence.state[1]
    cdef uint64_t c = sequence.state[2] ^ a, d = sequence.state[3] ^ b
    cdef uint64_t word = rotate_left(a + sequence.state[3], 23) + a
    sequence.state[0] = a ^ d
    sequence.state[1] = b ^ c
    sequence.state[2] = c ^ b << 17
    sequence.state[3] = rotate_left(d, 45)
    return word


cdef inline double next_uniform(Sequence* sequence) noexcept nogil:
    """Uniform on the open interval (0, 1)."""
    return (<double>(next_word(sequence) >> 12) + 0.5) * (1.0 / 4503599627370496.0)


cdef inline bint scale_below(uint32_t word, uint32_t bound, uint32_t* result) noexcept nogil:
    """Lemire's unbiased map of a word to [0, bound). False asks for another word."""
    cdef uint64_t product = <uint64_t>word * bound
    result[0] = product >> 32
    return <uint32_t>product >= bound or <uint32_t>product >= (0U - bound) % bound


cdef inline uint32_t next_below(Sequence* sequence, uint32_t bound) noexcept nogil:
    cdef uint32_t result
    while not scale_below(next_word(sequence) >> 32, bound, &result):
        pass
    return result


cdef inline uint32_t below_at(Stream stream, uint64_t time, uint32_t bound) noexcept nogil:
    """Uniform on [0, bound), as a pure function of the stream and the time."""
    cdef uint32_t result, attempt = 0
    while not scale_below(<uint32_t>bits_at(stream, time, attempt).low, bound, &result):
        attempt += 1
    return result


cdef inline threshold_t threshold_of(double chance, double complement) noexcept nogil:
    """The t for which a uniform word is below t with this chance, to within 2**-64.

    The caller gives 1 - chance too, since a double cannot hold a chance near 1 that finely.
    """
    if chance <= 0.5:
        return <threshold_t>ldexp(chance, 64)
    cdef threshold_t rest = <threshold_t>ldexp(complement, 64)
    return UINT64_MAX - rest + (rest != 0)
