"""`Estimate`, and the intervals and stopping rules behind it."""
