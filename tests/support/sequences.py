"""The sequences of ``_rng.pxd``, and the variables that are drawn from them, in plain Python."""

import math

from support.probes import probes

FOR_UPDATES, FOR_COLOURS, FOR_LOOPS = 0, 3, 4
WORD = 2**64 - 1
WIDTHS = [8.69711747013104972, 7.69711747013104972]
for _ in range(254):
    WIDTHS.append(-math.log(WIDTHS[0] * math.exp(-WIDTHS[1]) / WIDTHS[-1] + math.exp(-WIDTHS[-1])))
WIDTHS.append(0.0)


def bits_at(seed, index, purpose, time, place):
    key, tweak = probes.philox_output(seed[0], index, seed[1] ^ purpose)
    return probes.philox_output(key, time, place | (tweak << 32 & WORD))


def rotated(word, by):
    return (word << by | word >> 64 - by) & WORD


class Sequence:
    def __init__(self, *stream_and_time):
        self.state = (*bits_at(*stream_and_time, 0), *bits_at(*stream_and_time, 1))

    def word(self):
        a, b, c, d = self.state
        self.state = a ^ d ^ b, b ^ c ^ a, (c ^ a ^ b << 17) & WORD, rotated(d ^ b, 45)
        return rotated(a + d & WORD, 23) + a & WORD

    def uniform(self):
        return ((self.word() >> 12) + 0.5) / 2**52

    def below(self, bound):
        product = (self.word() >> 32) * bound
        return product >> 32 if product % 2**32 >= 2**32 % bound else self.below(bound)

    def exponential(self):
        word = self.word()
        wide, narrow = WIDTHS[word & 255], WIDTHS[(word & 255) + 1]
        if (x := (word >> 11 | 1) / 2**53 * wide) < narrow:
            return x
        if word & 255 == 0:
            return narrow - math.log(self.uniform())
        height = math.exp(-wide) + self.uniform() * (math.exp(-narrow) - math.exp(-wide))
        return x if height < math.exp(-x) else self.exponential()
