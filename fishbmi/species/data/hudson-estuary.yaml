citation: >-
  Singkran, N. and M. B. Bain. Abundance exchange models of fish assemblages along the Hudson
  River Estuary gradient, New York. Water Science and Technology. Tables 1 and 2.
notes: >-
  Preference indices from beach seines in the Hudson, 1974 to 1997, for the young of the year and
  for older fish. Dissolved oxygen is in mg L-1, salinity in parts per thousand and temperature in
  degC; the eight substrates are percentages of the bed. Gaps between the table's intervals are
  closed at their midpoints, and the end intervals hold beyond the table. Rates are per month.
validity: >-
  Means over regions of the Hudson's shore zone, with 4.6 to 17 mg L-1 of oxygen, a salinity of up
  to 14, and 1.1 to 29 degC.
intervals:  # where each of Table 2's begins
  - &dissolved_oxygen {kind: steps, x: [4.6, 6.05, 8.05, 12], valid: [4.6, 17]}
  - &salinity {kind: steps, x: [0, 1, 3.95, 6.95], valid: [0, 14]}
  - &temperature {kind: steps, x: [1.1, 8.05, 15.05, 22.05, 27.05], valid: [1.1, 29]}
  - &mud {kind: steps, x: [5.1, 15.05, 27.05, 31.05, 38.05], units: percent}
  - &sandy_mud {kind: steps, x: [2.1, 8.05, 22.05, 31.05, 35.05], units: percent}
  - &sand {kind: steps, x: [0, 2.05, 4.05, 12.05, 22.05], units: percent}
  - &muddy_sand {kind: steps, x: [0, 1, 5.05, 10.05, 23.05], units: percent}
  - &gravelly_sand {kind: steps, x: [0, 1, 2.05, 3.05, 5.05], units: percent}
  - &gravel {kind: steps, x: [0, 3.05, 4.05, 10.05], units: percent}
  - &sandy_gravel {kind: steps, x: [0, 0.05, 1.05], units: percent}
  - &cobble {kind: steps, x: [0, 1.05, 2.05, 3.05], units: percent}
presets:
  winter-flounder:
    title: Winter flounder (Pseudopleuronectes americanus)
    species:
      birth_rate: [0.2, 0.4]
      death_rate: [0.05, 0.08]
      patch_capacity: 8000
      stages:
        young:
          habitat:
            curves:
              dissolved_oxygen: {<<: *dissolved_oxygen, y: [1, 0.14, 0.16, 0.02]}
              salinity: {<<: *salinity, y: [0.01, 0.02, 0.29, 1]}
              temperature: {<<: *temperature, y: [0.18, 0.51, 0.74, 1, 0.6]}
              mud: {<<: *mud, y: [0, 0.68, 0.01, 1, 0.01]}
              sandy_mud: {<<: *sandy_mud, y: [0, 0.01, 0.02, 1, 0]}
              sand: {<<: *sand, y: [0, 0, 1, 0.08, 0.35]}
              muddy_sand: {<<: *muddy_sand, y: [0.12, 1, 0, 0, 0]}
              gravelly_sand: {<<: *gravelly_sand, y: [0.11, 0, 0, 1, 0]}
              gravel: {<<: *gravel, y: [1, 0, 0.16, 0]}
              sandy_gravel: {<<: *sandy_gravel, y: [0.57, 1, 0]}
              cobble: {<<: *cobble, y: [1, 0.03, 0.27, 0]}
        adult:
          habitat:
            curves:
              dissolved_oxygen: {<<: *dissolved_oxygen, y: [0.53, 0.36, 1, 0]}
              salinity: {<<: *salinity, y: [0, 0.08, 0.93, 1]}
              temperature: {<<: *temperature, y: [0.03, 1, 0.7, 0.28, 0.07]}
              mud: {<<: *mud, y: [0, 0.8, 0.06, 1, 0]}
              sandy_mud: {<<: *sandy_mud, y: [0, 0, 0.02, 1, 0.01]}
              sand: {<<: *sand, y: [0, 0, 1, 0.09, 0.41]}
              muddy_sand: {<<: *muddy_sand, y: [0.15, 1, 0, 0, 0]}
              gravelly_sand: {<<: *gravelly_sand, y: [0.13, 0, 0, 1, 0]}
              gravel: {<<: *gravel, y: [1, 0, 0.18, 0.02]}
              sandy_gravel: {<<: *sandy_gravel, y: [0.68, 1, 0]}
              cobble: {<<: *cobble, y: [1, 0.03, 0.33, 0]}
  atlantic-silverside:
    title: Atlantic silverside (Menidia menidia)
    species:
      birth_rate: [0.2, 0.4]
      death_rate: [0.05, 0.08]
      patch_capacity: 8000
      stages:
        young:
          habitat:
            curves:
              dissolved_oxygen: {<<: *dissolved_oxygen, y: [0.28, 1, 0.81, 0.15]}
              salinity: {<<: *salinity, y: [0, 0.31, 0.93, 1]}
              temperature: {<<: *temperature, y: [0, 0.05, 0.32, 0.45, 1]}
              mud: {<<: *mud, y: [0, 0.74, 0.06, 1, 0.14]}
              sandy_mud: {<<: *sandy_mud, y: [0, 0.15, 0.45, 1, 0.03]}
              sand: {<<: *sand, y: [0, 0.08, 0.27, 1, 0.3]}
              muddy_sand: {<<: *muddy_sand, y: [1, 0.68, 0.02, 0, 0]}
              gravelly_sand: {<<: *gravelly_sand, y: [1, 0.01, 0, 0.77, 0]}
              gravel: {<<: *gravel, y: [0.55, 0.83, 1, 0.07]}
              sandy_gravel: {<<: *sandy_gravel, y: [1, 0.15, 0]}
              cobble: {<<: *cobble, y: [0.54, 1, 0.76, 0]}
        adult:
          habitat:
            curves:
              dissolved_oxygen: {<<: *dissolved_oxygen, y: [1, 0.58, 0.49, 0.01]}
              salinity: {<<: *salinity, y: [0, 0.39, 1, 0.71]}
              temperature: {<<: *temperature, y: [0, 0.18, 0.73, 1, 0.78]}
              mud: {<<: *mud, y: [0, 0.92, 0, 1, 0.1]}
              sandy_mud: {<<: *sandy_mud, y: [0, 0.07, 0.27, 1, 0]}
              sand: {<<: *sand, y: [0, 0.01, 0.46, 1, 0.46]}
              muddy_sand: {<<: *muddy_sand, y: [0.77, 1, 0, 0, 0]}
              gravelly_sand: {<<: *gravelly_sand, y: [0.68, 0, 0, 1, 0]}
              gravel: {<<: *gravel, y: [1, 0.07, 0.99, 0]}
              sandy_gravel: {<<: *sandy_gravel, y: [1, 0.28, 0]}
              cobble: {<<: *cobble, y: [0.84, 0.92, 1, 0]}
  eastern-silvery-minnow:
    title: Eastern silvery minnow (Hybognathus regius)
    species:
      birth_rate: [0.4, 0.6]
      death_rate: [0.05, 0.1]
      patch_capacity: 8000
      stages:
        young:
          habitat:
            curves:
              dissolved_oxygen: {<<: *dissolved_oxygen, y: [0, 1, 0.19, 0]}
              salinity: {<<: *salinity, y: [1, 0, 0, 0]}
              temperature: {<<: *temperature, y: [0, 0.01, 0.03, 1, 0.17]}
              mud: {<<: *mud, y: [1, 0, 0.01, 0, 0]}
              sandy_mud: {<<: *sandy_mud, y: [1, 0.01, 0, 0, 0]}
              sand: {<<: *sand, y: [0, 0, 0, 0, 1]}
              muddy_sand: {<<: *muddy_sand, y: [0, 0, 0, 1, 0.42]}
              gravelly_sand: {<<: *gravelly_sand, y: [0, 0.01, 0.25, 0, 1]}
              gravel: {<<: *gravel, y: [0, 0, 1, 0.03]}
              sandy_gravel: {<<: *sandy_gravel, y: [0.07, 0, 1]}
              cobble: {<<: *cobble, y: [0, 1, 0.1, 0.02]}
        adult:
          habitat:
            curves:
              dissolved_oxygen: {<<: *dissolved_oxygen, y: [0.02, 1, 0.4, 0.01]}
              salinity: {<<: *salinity, y: [1, 0.01, 0, 0]}
              temperature: {<<: *temperature, y: [0.01, 0.36, 0.41, 1, 0.7]}
              mud: {<<: *mud, y: [1, 0.02, 0.01, 0, 0]}
              sandy_mud: {<<: *sandy_mud, y: [1, 0.01, 0.01, 0, 0.01]}
              sand: {<<: *sand, y: [0.01, 0, 0.01, 0.02, 1]}
              muddy_sand: {<<: *muddy_sand, y: [0, 0, 0, 1, 0.42]}
              gravelly_sand: {<<: *gravelly_sand, y: [0, 0.02, 1, 0, 0.77]}
              gravel: {<<: *gravel, y: [0.01, 0, 1, 0.02]}
              sandy_gravel: {<<: *sandy_gravel, y: [0.37, 0, 1]}
              cobble: {<<: *cobble, y: [0.01, 1, 0.55, 0.01]}
  striped-bass:
    title: Striped bass (Morone saxatilis)
    validity: As for the other Hudson species, but the paper's model failed its test for this one.
    assumed:
      - "young: the table's 1.79 (oxygen) and 1.52 (gravel) cannot be normalised indices, and are
        read as 0.79 and 0.52"
    species:
      birth_rate: [0.3, 0.35]
      death_rate: [0.1, 0.15]
      patch_capacity: 8000
      stages:
        young:
          habitat:
            curves:
              dissolved_oxygen: {<<: *dissolved_oxygen, y: [1, 0.79, 0.44, 0.12]}
              salinity: {<<: *salinity, y: [0.13, 0.52, 1, 0.74]}
              temperature: {<<: *temperature, y: [0.01, 0.15, 0.42, 1, 0.84]}
              mud: {<<: *mud, y: [0.09, 0.41, 0.49, 1, 0.25]}
              sandy_mud: {<<: *sandy_mud, y: [0.09, 0.41, 0.49, 1, 0.25]}
              sand: {<<: *sand, y: [0.14, 0.31, 0.65, 1, 0.37]}
              muddy_sand: {<<: *muddy_sand, y: [0.94, 1, 0.18, 0.13, 0.19]}
              gravelly_sand: {<<: *gravelly_sand, y: [0.85, 0.22, 0.19, 1, 0.08]}
              gravel: {<<: *gravel, y: [0.52, 1, 0.52, 0.36]}
              sandy_gravel: {<<: *sandy_gravel, y: [1, 0.4, 0.09]}
              cobble: {<<: *cobble, y: [1, 0.83, 0.83, 0.37]}
        adult:
          habitat:
            curves:
              dissolved_oxygen: {<<: *dissolved_oxygen, y: [1, 0.36, 0.8, 0.05]}
              salinity: {<<: *salinity, y: [0.23, 1, 0.52, 0.2]}
              temperature: {<<: *temperature, y: [0, 0.02, 0.07, 1, 0]}
              mud: {<<: *mud, y: [0.13, 0.37, 0.23, 1, 0.44]}
              sandy_mud: {<<: *sandy_mud, y: [0.1, 0.49, 0.28, 1, 0.18]}
              sand: {<<: *sand, y: [0.16, 0.25, 1, 0.45, 0.23]}
              muddy_sand: {<<: *muddy_sand, y: [0.26, 1, 0.09, 0.07, 0.07]}
              gravelly_sand: {<<: *gravelly_sand, y: [0.24, 0.11, 0.07, 1, 0.05]}
              gravel: {<<: *gravel, y: [1, 0.54, 0.33, 0.24]}
              sandy_gravel: {<<: *sandy_gravel, y: [0.89, 1, 0.2]}
              cobble: {<<: *cobble, y: [1, 0.28, 0.4, 0.25]}
