model: {kind: exchange}
species:
  trout:
    birth_rate: [0.2, 0.4]
    death_rate: [0.05, 0.08]
    capacity: 100
    initial_density: [20, 40]
