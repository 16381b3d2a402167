"""The estimator, its peers and the data they read. Only the names in `__all__` are public."""
