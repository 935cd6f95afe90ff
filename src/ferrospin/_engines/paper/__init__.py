"""The paper's engines, which pick edges at random, and the baseline that it improves on."""
