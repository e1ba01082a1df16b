# Release 0.1.0 ran this through the BMI to day 400.5, and saved the checkpoint with its records.
time: {start: 2001-01-01, end: 2003-01-01, step: 1 month}
domain:
  grid: {type: network, id: [1, 2], downstream_id: [null, 1], length: [900, 400]}
forcing:
  - {adapter: constant, values: {drainage_area: [60, 20], temperature: 13}}
  - {adapter: hydro_tool, province: piedmont}
species:
  chub: {preset: nocomis-leptocephalus}
output: {every: 6 months, path: result.nc}
