# Which dams to remove, what a withdrawal costs downstream, and how warm it will get.
# From the library: the three species. Made up: the river, its weather, its barriers and their
# costs, and the parameters of air2stream, which 'fishbmi fit' would give for a real river.
#
#   fishbmi connectivity watershed
#   fishbmi prioritize watershed --budget 100,200,400,800
#   fishbmi prioritize watershed --budget 400 --objective adults --species coho
#   fishbmi compare watershed
time: {start: 2020-10-01, end: 2022-10-01, step: 1 month}  # it starts settled, so two years do

domain:
  synthetic: {reaches: 61, seed: 4, reach_length: 4 km, drainage_area: 480 km2}
  barriers: {path: barriers.csv}  # costs are in thousands

forcing:
  - adapter: constant
    monthly:
      air_temperature: [4, 5.5, 7.5, 10, 13.5, 17, 20, 20, 16, 11.5, 7, 4]
  - adapter: hydro_tool  # each reach's flow follows that of the outlet
    province: appalachian_plateau
    gauge:
      drainage_area: 480 km2
      mean_discharge: 8.4
      monthly_discharge: [16.8, 15, 13.2, 9.6, 6, 3.6, 2.4, 1.8, 2.1, 3.9, 10.8, 15.6]
  - adapter: air2stream
    parameters: [1.1, 0.9, 1.05, 0.1, 4.4, 1.5, 0.6, 0.5]
    mean_discharge: own

model: {kind: life_cycle}

species:
  coho: {preset: us-coho-salmon}
  cutthroat: {preset: us-cutthroat-trout}
  sculpin: {preset: us-reticulate-sculpin}

output: {also: [discharge, temperature, spawners]}

scenarios:
  withdrawal:
    changes:
      - {variable: discharge, add: -0.45, leave: 0.15, reaches: [11], downstream: true}
  warmer:
    changes: [{variable: air_temperature, add: 3}]
