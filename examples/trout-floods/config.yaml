# Resident brown trout in a 2D reach, through a year of floods and low flows and the two after it.
# Published: the habitat curves (see `fishbmi presets`).
# Illustrative: the reach and its water (make_inputs.py), and every number below.
time: {start: 2002-01-01, end: 2006-01-01}

domain: {path: flow.nc, use: [grain_size], patch_length: 100 m}

forcing:
  - {adapter: file, path: water.csv}  # 2003 has two winter floods and a dry, warm summer
  - adapter: flow_lookup
    path: flow.nc
    results:
      - {discharge: 2.5, record: 0}
      - {discharge: 3, record: 1}
      - {discharge: 4.5, record: 2}
      - {discharge: 8, record: 3}
      - {discharge: 14, record: 4}
      - {discharge: 30, record: 5}

model: {kind: life_cycle}

species:
  brown trout:
    preset: brown-trout  # gives each stage its habitat
    stages:  # every capacity is per usable hectare
      spawning:
        season: [10-15, 11-14]
        degree_days: 800
        survival: 0.4
        capacity: 60000
        range: 500 m
        scour: {variable: velocity, x: [1.2, 2], y: [0, 0.9]}
      fry:
        ages: 1
        survival: 0.1
        capacity: 2500
        effects:  # fewer last through a summer of less than 4.5 m3/s, whose logarithm is 1.5
          - {variable: discharge, transform: ln, reference: 1.5, months: [7, 8, 9], coefficient: 0.8}
      juvenile: {ages: 2, survival: 0.5, capacity: 900}
      adult: {ages: [3, 4, 5, 6], survival: 0.55, capacity: 500}
    fecundity: [0, 0, 150, 280, 400, 500]  # eggs per spawner, males counted
    lethal: {temperature: [null, 25]}
    dispersal: 390 m

output: {every: 1 month, also: [abundance_by_age, adult_density]}

scenarios:
  flood-control:
    changes: [{variable: discharge, maximum: 12}]
