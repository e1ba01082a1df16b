# A sea-run salmon in a river with two dams, and what comes back when they are removed.
# The river and every number are illustrative. In July the adults are at sea, so compare spawners:
#   fishbmi compare salmon-dams --variable spawners
time: {start: 2001-07-01, end: 2041-07-01}

domain:
  path: reaches.csv
  barriers:  # each at the mouth of its reach
    - &mill {name: Mill dam, reach: 3, upstream: 0.7, downstream: 0.85}
    - {name: Gorge dam, reach: 7, upstream: 0, downstream: 0.7}  # it has no fishway

forcing:
  - adapter: constant
    monthly: {temperature: [3, 3, 5, 8, 12, 15, 17, 17, 14, 10, 7, 4]}

model: {kind: life_cycle}

species:
  salmon:
    stages:  # every capacity is per usable hectare
      spawning:
        habitat:
          curves:
            grain_size: {x: [5, 25, 80, 150], y: [0, 1, 1, 0], units: mm}
            depth: {x: [0.1, 0.3, 1, 2], y: [0, 1, 1, 0]}
        season: [09-20, 10-20]
        degree_days: 920
        survival: 0.25
        capacity: 50000
        range: 10 km
        dies: 1
        straying: 0.05
      parr:
        ages: 1
        habitat: {curves: {depth: {x: [0.05, 0.2, 0.6, 2], y: [0, 1, 1, 0.1]}}}
        survival: 0.2
        capacity: 1500
      smolt: {ages: 2, at_sea: true, survival: 0.08}
      ocean: {ages: [3, 4], at_sea: true, survival: 0.6}
    fecundity: [0, 0, 1800, 2500]  # eggs per spawner, males counted
    maturity: [0, 0, 0.4, 1]
    dispersal: 500 m
    # The run starts settled, and in the scenarios too with no salmon above the Gorge dam.
    initial_reaches: [1, 2, 3, 4, 5, 6]

output: {every: 1 year, also: [fish_at_sea]}

scenarios:
  gorge-dam-removed:
    domain: {barriers: [*mill]}
  both-removed:
    domain: {barriers: []}
