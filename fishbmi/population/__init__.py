"""Population models. Each works on patches and links alone, so it runs on every kind of grid."""
