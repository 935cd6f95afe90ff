"""From what a user passes as ``rng`` to the 128 bits that key every stream."""

import os
import struct
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

Seed: TypeAlias = tuple[int, int]
# Quoted, so that importing this module does not load numpy.random.
RngLike: TypeAlias = (
    "int | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None"
)


def draw_seed(rng: RngLike) -> Seed:
    """Take two 64-bit words from ``numpy.random.default_rng(rng)``. A passed generator advances."""
    if rng is None:  # fresh entropy needs no generator, which is slow to make beside a small sample
        return struct.unpack("QQ", os.urandom(16))
    random = np.random
    try:
        source = (rng if type(rng) is random.Generator else random.default_rng(rng)).bit_generator
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(
            f"rng must be None, a non-negative integer or a NumPy Generator, not {rng!r} ({error})"
        ) from None
    word = source.random_raw
    if type(source) is random.PCG64:
        return word(), word()
    # Some generators give only 32 bits a call.
    return word() ^ (word() & 0xFFFFFFFF) << 32, word() ^ (word() & 0xFFFFFFFF) << 32
