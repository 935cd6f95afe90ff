"""The digests by which `.ci/arm` compares two processors."""

from ferrospin._sampling.choose import ENGINES
from support.engine_bits import digests


def test_they_cover_every_engine_and_tell_samples_apart():
    found = dict(digests())
    assert {name.partition(",")[0] for name in found} >= {row.name for row in ENGINES}
    assert found["sweep, plain"] != found["random-scan, plain"]
