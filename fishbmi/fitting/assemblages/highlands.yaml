citation: >-
  Rashleigh, B., M. C. Barber, M. J. Cyterski, J. M. Johnston, R. Parmar and Y. Mohamoud (2004).
  Population models for stream fish response to habitat and hydrologic alteration: the CVI
  Watershed Tool. EPA/600/R-04/190. Tables 3.1, 3.3, 4.1 and 5.4.

# The variables of each assemblage's `means`, in order: the unit, and what a stream can have.
variables:
  depth: {units: m, possible: [0, 3]}  # the mean over the reach
  temperature: {units: degC, possible: [0, 40]}
  dissolved_oxygen: {units: mg L-1, possible: [0, 25]}
  riparian: {units: percent, possible: [0, 100]}  # of the bank that has cover
  fine_sediments: {units: percent, possible: [0, 100]}  # of the bed

# `fish` are percentages of the biomass.
assemblages:
  - {streams: 19, means: [0.138, 14.1, 8.6, 89, 2], fish: {brook trout: 86}}
  - {streams: 26, means: [0.232, 18.9, 8.1, 88, 20], fish: {fallfish: 35, white sucker: 29}}
  - {streams: 36, means: [0.317, 18.3, 8.2, 89, 14], fish: {rock bass: 40, northern hogsucker: 18, smallmouth bass: 11}}
  - {streams: 31, means: [0.215, 16.3, 8.8, 84, 9], fish: {blacknose dace: 40, longnose dace: 18, white sucker: 10}}
  - {streams: 27, means: [0.137, 18.4, 7.8, 71, 12], fish: {creek chub: 91}}
  - {streams: 28, means: [0.160, 16.5, 8.2, 77, 14], fish: {blacknose dace: 57, creek chub: 25}}
  - {streams: 45, means: [0.290, 19.2, 8.2, 88, 9], fish: {northern hogsucker: 54, smallmouth bass: 10}}
  - {streams: 33, means: [0.192, 19.7, 8.0, 88, 19], fish: {bluehead chub: 52, creek chub: 10}}
  - {streams: 27, means: [0.189, 17.3, 8.2, 89, 21], fish: {creek chub: 40, white sucker: 39}}
  - {streams: 22, means: [0.222, 17.1, 9.0, 76, 8], fish: {torrent sucker: 71}}
  - {streams: 32, means: [0.131, 15.4, 8.3, 81, 11], fish: {blacknose dace: 94}}
  - {streams: 70, means: [0.252, 18.2, 8.4, 80, 14], fish: {white sucker: 52, blacknose dace: 10}}
  - {streams: 16, means: [0.223, 20.3, 6.1, 86, 47], fish: {creek chubsucker: 70}}
  - {streams: 20, means: [0.276, 16.1, 9.1, 68, 12], fish: {rock bass: 74, white sucker: 10}}
  - {streams: 36, means: [0.175, 18.1, 7.9, 76, 9], fish: {creek chub: 60, blacknose dace: 24}}
  - {streams: 45, means: [0.251, 17.2, 8.5, 77, 20], fish: {white sucker: 79}}

# What a new config starts with: the region's mean habitat, and Bell Run's food.
regional_means:
  width: 8.4 m
  depth: 34.09 cm
  sd_depth: 15.9 cm
  slope: 1.58 percent
  temperature: 14  # near the annual mean of the paper's Hogue Creek
  boulder: 18.3
  coarse_gravel: 62.76
  cobble: 26.5
  fine_gravel: 9.7
  fine_sediments: 12.8
  glide: 36.3
  overhanging: 11.9
  pool: 14.5
  rip_ground: 56.0
  rip_layers: 80.3
  sand: 13.0
  slow: 50.8
  woody: 3.5
food: {benthos: 9.52 kg/ha, periphyton: 71.6 kg/ha}
