model: {kind: length_matrix}
species:
  trout:
    fecundity: [0, 2, 5]
    survival: [0.2, 0.3, 0.4]
    neutral_spawning: 0.3
    neutral_survival: 0.3
    initial_density: 60
