time: {step: 30 d}
model: {kind: life_cycle}
species:
  trout:
    stages:
      spawning:
        habitat: &warm {curves: {temperature: {x: [0, 20], y: [0, 1]}}}
        season: [10-15, 11-14]
        degree_days: 800
        survival: 0.3
        capacity: 20000
      young: {ages: 1, habitat: *warm, survival: 0.08, capacity: 900}
      adult:
        ages: [2, 3]
        habitat: *warm
        survival: 0.5
        capacity: 600
        effects: [{variable: temperature, reference: 10, months: [7, 8], coefficient: -0.05}]
    fecundity: [0, 100, 250]
    dispersal: 100 m
