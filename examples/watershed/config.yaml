# Which dams to remove, what a withdrawal costs downstream, and how warm it will get.
# From the library: the three species. Made up: the river, its weather, its barriers and their
# costs, and the parameters of air2stream, which 'fishbmi fit' would give for a real river.
#
#   fishbmi connectivity watershed
#   fishbmi prioritize watershed --budget 100,200,400,800
#   fishbmi prioritize watershed --budget 400 --objective adults --species coho
#   fishbmi compare watershed --variable adults
time: {start: 2020-10-01, end: 2029-10-01, step: 1 month}

domain:
  synthetic: {reaches: 61, seed: 4, reach_length: 1.5 km, drainage_area: 160 km2}
  barriers: {path: barriers.csv}  # costs are in thousands

forcing:
  - adapter: constant
    monthly:
      air_temperature: [4, 5.5, 7.5, 10, 13, 16, 19, 19, 16, 11.5, 7, 4]
  - adapter: hydro_tool  # each reach's flow follows that of the outlet
    province: appalachian_plateau
    gauge:
      drainage_area: 160 km2
      mean_discharge: 2.8
      monthly_discharge: [5.6, 5, 4.4, 3.2, 2, 1.2, 0.8, 0.6, 0.7, 1.3, 3.6, 5.2]
  - adapter: air2stream
    parameters: [1.1, 0.9, 1.05, 0.1, 4.4, 1.5, 0.6, 0.5]
    mean_discharge: own

model: {kind: life_cycle}

species:
  coho: {preset: us-coho-salmon}
  cutthroat: {preset: us-cutthroat-trout}
  sculpin: {preset: us-reticulate-sculpin}

output: {also: [discharge, temperature]}

scenarios:
  withdrawal:
    changes:
      - {variable: discharge, add: -0.15, leave: 0.05, reaches: [11], downstream: true}
  warmer:
    changes: [{variable: air_temperature, add: 3}]
