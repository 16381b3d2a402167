"""The paper's Monte Carlo experiments."""
