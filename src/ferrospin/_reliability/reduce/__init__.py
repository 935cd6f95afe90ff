"""Exact steps: reductions, and the frontier method for what they leave narrow."""
