"""Network reliability."""

from ferrospin._reliability.probability import reliability, unreliability

__all__ = ["reliability", "unreliability"]
