"""Reductions: each makes a problem smaller or simpler, and knows the way back."""
