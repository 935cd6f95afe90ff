"""The engines: kernels that turn a reduced problem into samples, and chains that move a state on."""
