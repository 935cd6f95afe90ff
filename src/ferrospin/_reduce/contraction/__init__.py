"""Finding the strongly connected parts of a graph, and contracting them."""
