"""The default engine: coupling from the past on edges in a fixed order."""
