"""The method of the paper's appendix."""
