"""What the population models share. All work on patches and links, so on every kind of grid."""
