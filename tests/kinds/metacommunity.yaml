model: {kind: metacommunity}
species:
  trout:
    growth: [2.0, 1.0, 0.5]
    fecundity: [0, 8, 20]
    maturity_age: 2
    thinning: [0.6, 1.0]
    capacity: 100
    initial_density: 60
