"""The population models: one module or package for each kind. None imports another."""
