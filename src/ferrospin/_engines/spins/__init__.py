"""The engine for frustrated models: coupling from the past on single spins."""
