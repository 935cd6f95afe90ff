"""The engine for little frustration: draw a ferromagnet's bonds, and keep them if no cycle objects."""
