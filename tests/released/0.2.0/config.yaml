version: 1
time: {start: 2001-01-01, end: 2003-01-01, step: 1 month}
domain:
  grid: {type: network, id: [1, 2, 3], downstream_id: [null, 1, 1], length: [900, 400, 700]}
  barriers: [{reach: 2, upstream: 0.5, downstream: 1}]
forcing:
  - {adapter: constant, values: {drainage_area: [60, 20, 30]}}
  - {adapter: hydro_tool, province: piedmont}
  - {adapter: coupled, initial: {temperature: 13}}
species:
  chub: {preset: [bass-semotilus-atromaculatus, nocomis-leptocephalus]}
output: {every: 1 year}
scenarios:
  metacommunity: {}
  assemblage: {model: {kind: assemblage}}
  exchange: {model: {kind: exchange}}
  logistic: {model: {kind: logistic}}
  length_matrix: {model: {kind: length_matrix}}
  bioenergetic: {model: {kind: bioenergetic, food: {benthos: 10, periphyton: 70}}}
  habitat: {model: {kind: habitat}}
  life_cycle:
    model: {kind: life_cycle}
    species:
      chub: null
      trout:
        stages:
          spawning:
            habitat: &warm {curves: {temperature: {x: [0, 20], y: [0, 1]}}}
            season: [12-15, 02-14]
            degree_days: 800
            survival: 0.3
            capacity: 20000
          young: {ages: 1, habitat: *warm, survival: 0.08, capacity: 900}
          adult:
            ages: [2, 3]
            habitat: *warm
            survival: 0.5
            capacity: 600
            effects: [{variable: temperature, reference: 13, months: [7, 8], coefficient: -0.05}]
        fecundity: [0, 100, 250]
        dispersal: 400 m
