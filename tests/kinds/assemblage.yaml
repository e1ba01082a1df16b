model: {kind: assemblage, max_distance: 150 m, habitat_noise: 0.2}
species:
  trout: {mobility: 0.8, growth_potential: 0.6}
