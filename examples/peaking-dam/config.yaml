# Trout below a peaking dam: what do fast falls cost them, and which flow rule helps?
# make_flow.py made flow.nc with ANUGA. The river, its releases and the trout are illustrative.
# Try: fishbmi compare peaking-dam
# For habitat through the daily cycle: fishbmi habitat-duration peaking-dam -o curves.png
time: {start: 2001-01-01, end: 2002-01-01, step: 1 month}

domain: {path: flow.nc, patch_length: 250 m}

forcing:
  - {adapter: file, path: release.csv, outside: repeat}  # a week at 15 minutes
  - adapter: flow_lookup
    path: flow.nc
    results:
      - {discharge: 100, record: 0}
      - {discharge: 130, record: 1}
      - {discharge: 160, record: 2}
      - {discharge: 200, record: 3}
      - {discharge: 240, record: 4}
      - {discharge: 290, record: 5}
      - {discharge: 340, record: 6}
      - {discharge: 400, record: 7}
      - {discharge: 460, record: 8}
      - {discharge: 530, record: 9}
      - {discharge: 600, record: 10}
  - {adapter: constant, values: {temperature: 9}}  # released from deep in the reservoir

model: {kind: life_cycle}

species:
  trout:
    stages:
      spawning:
        habitat:
          curves:
            depth: {x: [0.1, 0.3, 1.0, 2.0], y: [0, 1, 1, 0]}
            velocity: {x: [0.1, 0.3, 0.8, 1.3], y: [0, 1, 1, 0]}
        months: [11, 12, 1, 2]  # for curves of habitat through time
        season: [11-01, 12-01]
        batches: 8  # which spreads the layings over the hours of the day
        degree_days: 800
        survival: 0.4
        capacity: 100000
        dry_survival: 0.9
        scour: {variable: velocity, x: [1.3, 2.5], y: [0, 1]}
      fry:
        ages: 1
        habitat:
          curves:
            depth: {x: [0.5, 1.2], y: [1, 0]}
            velocity: {x: [0.3, 0.8], y: [1, 0]}
        survival: 0.15
        capacity: 1500
        # An assumption: there is no general curve. Vary it before you lean on it.
        stranding: {x: [10, 60], y: [0, 0.002], units: cm h-1}
      adult:
        ages: [2, 3, 4, 5]
        habitat:
          curves:
            depth: {x: [0.3, 1.0], y: [0, 1]}
            velocity: {x: [0, 0.3, 0.9, 1.8], y: [0.5, 1, 1, 0]}
        survival: 0.55
        capacity: 400
    fecundity: [0, 0, 400, 700, 1000]
    dispersal: 400 m

output: {also: [fastest_fall, fast_fall_time, times_dried]}

# The config itself is the dam as operated.
scenarios:
  ramping_limited:
    changes: [{variable: discharge, ramp_down: 30 m3/s per hour}]
  higher_minimum_flow:
    changes: [{variable: discharge, minimum: 290}]
