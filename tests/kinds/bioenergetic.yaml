time: {end: 2001-06-01, step: 10 days}
model:
  kind: bioenergetic
  food:
    periphyton: 40
    benthos:
      biomass: 10
      dynamics:
        weight: 0.2 mg
        production: {coefficient: 0.05, exponent: 1, slope: 0.05}
        respiration: {coefficient: 0.02, exponent: 1, slope: 0.05}
        capacity: 15
species:
  trout:
    growth_curve: {coefficient: 0.0196, exponent: -0.455, first_weight: 1, cohorts: 3}
    length_weight: {coefficient: 1.48e-5, exponent: 2.928}
    respiration: {coefficient: 0.002, exponent: 0.8, slope: 0.08}
    feeding: {model: growth, slope: 0.08, reference: 14}
    diet: {electivity: {benthos: 0, periphyton: -0.5, fish: 0}}
    spawning_month: 2
    initial_density: 600
