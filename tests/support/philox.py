"""The known answers for Philox4x32-10 that its authors publish with Random123, in ``tests/kat_vectors``."""

import struct

from support.probes import probes

# The four words of the counter, the two of the key, and the four of the output.
KNOWN_ANSWERS = [
    "00000000 00000000 00000000 00000000 00000000 00000000 6627e8d5 e169c58d bc57ac4c 9b00dbd8",
    "ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff 408f276d 41c83b0e a20bc7c6 6d5451fd",
    "243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0 d16cfe09 94fdcceb 5001e420 24126ea1",
]


def reproduces(answer):
    words = struct.pack("<10I", *(int(word, 16) for word in answer.split()))
    low, high, key, *output = struct.unpack("<5Q", words)
    return list(probes.philox_output(key, low, high)) == output
