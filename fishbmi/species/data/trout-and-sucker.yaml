notes: >-
  Curves for four life stages, joined by their geometric mean. Points inside a level stretch are
  left out. The temperature curves describe a season, not a day, so they take yearly statistics,
  with months for the northern hemisphere. Substrate is by class, from substrate_class or grain_size.
substrate_classes: &substrate_classes
  {variable: substrate_class, kind: classes, x: [1, 2, 3, 4, 5, 6, 7, 8]}
presets:
  brown-trout:
    title: Brown trout (Salmo trutta)
    citation: >-
      Depth, velocity and substrate: Bovee (1978), with the adult curves modified by Cemagref, in
      Souchon, Y., F. Trocherie, E. Fragnoud and C. Lacombe (1989), Revue des sciences de l'eau 2,
      807-830, as tabulated in HABBY's model TRF01. Temperature: Raleigh, R. F., L. D. Zuckerman and
      P. C. Nelson (1986), U.S. Fish and Wildlife Service Biological Report 82(10.124), as digitised
      in the R package ecorest 2.0.1.
    validity: >-
      Checked in twelve stony French rivers with slopes of 0.6 to 4 % and mean flows below 20 m3 s-1,
      for fry over 5 cm, juveniles of 10 to 16 cm and adults of 14 to 28 cm.
    assumed:
      - "substrate: the EVHA classes are matched to ours by size; gravel is the mean of s4 and s5,
        and detritus and mud take s1"
      - "temperature: the published seasonal maximum is read as the warmest week, and the eggs'
        season as November to March"
    species:
      stages:
        spawning:
          habitat:
            curves:
              depth:
                units: cm
                x: [7.87, 11.81, 15.74, 19.68, 23.61, 27.55, 31.48, 35.42, 39.35, 43.29, 47.23,
                    51.16, 55.1, 59.03, 62.97, 66.9, 70.84, 74.77, 78.71, 82.65, 86.58, 90.52]
                y: [0, 0.02, 0.21, 0.98, 1, 0.98, 0.87, 0.68, 0.46, 0.37, 0.3, 0.25, 0.21, 0.19,
                    0.16, 0.16, 0.14, 0.11, 0.06, 0.03, 0.02, 0]
              velocity:
                units: cm s-1
                x: [0, 5.9, 11.81, 17.71, 23.61, 29.52, 35.42, 41.32, 47.23, 59.03, 64.94, 70.84,
                    76.74, 82.65, 88.55, 94.45, 100.35, 106.26, 112.16, 118.06, 123.97, 129.87]
                y: [0, 0.02, 0.08, 0.25, 0.35, 0.44, 0.62, 0.74, 1, 1, 0.97, 0.81, 0.51, 0.3, 0.21,
                    0.17, 0.13, 0.08, 0.05, 0.02, 0.02, 0]
              substrate:
                <<: *substrate_classes
                y: [0, 0, 0, 0, 1, 0.084, 0, 0]
              temperature:
                statistic: max_7day_mean
                months: [11, 12, 1, 2, 3]
                x: [0, 7, 13, 15]
                y: [0, 1, 1, 0]
        fry:
          habitat:
            curves:
              depth:
                units: cm
                x: [0, 5.9, 11.81, 17.71, 23.61, 53.13, 59.03, 64.94, 70.84, 76.74, 82.65, 88.55,
                    94.45, 100.35, 106.26, 112.16, 118.06, 123.97, 129.87, 135.77, 141.68, 147.58,
                    153.48]
                y: [0, 0.14, 0.4, 0.95, 1, 1, 0.95, 0.83, 0.67, 0.51, 0.43, 0.37, 0.33, 0.29, 0.22,
                    0.17, 0.13, 0.1, 0.06, 0.05, 0.04, 0.03, 0]
              velocity:
                units: cm s-1
                x: [31.48, 35.42, 39.35, 43.29, 47.23, 51.16, 55.1, 59.03, 62.97, 66.9, 70.84,
                    74.77, 78.71, 82.65, 86.58, 90.52]
                y: [1, 0.98, 0.84, 0.7, 0.59, 0.48, 0.4, 0.32, 0.25, 0.19, 0.16, 0.11, 0.06, 0.03,
                    0.02, 0]
              substrate: &fry_substrate
                <<: *substrate_classes
                y: [0.2, 0.2, 0.3, 1, 0.998, 0.851, 0.174, 0]
              temperature:
                statistic: max_7day_mean
                x: [5, 7, 15, 26]
                y: [0, 1, 1, 0]
        juvenile:
          habitat:
            curves:
              depth:
                units: cm
                x: [0, 5.9, 11.8, 17.7, 23.6, 82.59, 88.49, 94.38, 100.28, 106.18, 112.08, 117.98,
                    123.88, 129.78, 135.68, 141.58, 147.48, 153.37, 159.27, 165.17, 171.07, 176.97,
                    182.87]
                y: [0, 0.16, 0.52, 0.97, 1, 1, 0.96, 0.7, 0.49, 0.38, 0.29, 0.26, 0.24, 0.22, 0.2,
                    0.16, 0.12, 0.09, 0.07, 0.05, 0.03, 0.02, 0]
              velocity:
                units: cm s-1
                x: [7.87, 11.8, 15.73, 19.67, 23.6, 27.53, 31.46, 35.4, 39.33, 43.26, 47.2, 51.13,
                    55.06, 59, 62.93, 66.86, 70.79, 74.73, 78.66, 82.59, 86.53, 90.46, 94.39, 98.33,
                    102.26]
                y: [1, 0.98, 0.92, 0.84, 0.76, 0.7, 0.66, 0.62, 0.59, 0.55, 0.51, 0.46, 0.4, 0.34,
                    0.27, 0.22, 0.17, 0.15, 0.14, 0.13, 0.12, 0.1, 0.08, 0.04, 0]
              substrate: &juvenile_substrate
                <<: *substrate_classes
                y: [0.2, 0.2, 0.25, 0.703, 0.8825, 1, 0.143, 0]
              temperature:
                statistic: max_7day_mean
                x: [0, 12, 19, 27]
                y: [0, 1, 1, 0]
        adult:
          habitat:
            curves:
              depth:
                units: cm
                x: [5.24, 7.86, 10.48, 13.1, 15.72, 18.34, 20.96, 23.58, 26.2, 28.82, 31.44, 34.06,
                    36.68, 39.3, 41.92, 44.54, 47.16, 49.78, 52.4, 55.02, 57.64, 60.26, 62.88, 65.5]
                y: [0, 0.04, 0.07, 0.12, 0.14, 0.15, 0.17, 0.23, 0.29, 0.35, 0.41, 0.47, 0.53, 0.59,
                    0.65, 0.71, 0.77, 0.85, 0.89, 0.93, 0.95, 0.97, 0.99, 1]
              velocity:
                units: cm s-1
                x: [23.6, 29.5, 35.39, 41.29, 47.19, 53.09, 58.99, 64.89, 70.79, 76.69, 82.59,
                    88.49, 94.38, 100.28, 106.18, 112.08, 117.98, 123.88, 129.78, 135.68, 141.58,
                    153.37, 159.27, 165.17, 171.07, 176.97, 182.87]
                y: [1, 0.94, 0.66, 0.57, 0.53, 0.47, 0.38, 0.28, 0.22, 0.17, 0.14, 0.12, 0.1, 0.09,
                    0.07, 0.06, 0.05, 0.05, 0.04, 0.04, 0.03, 0.03, 0.02, 0.02, 0.01, 0.01, 0]
              substrate: &adult_substrate
                <<: *substrate_classes
                y: [0.293, 0.293, 0.365, 0.565, 1, 0.976, 0.504, 0]
              temperature:
                statistic: max_7day_mean
                x: [0, 12, 19, 27]
                y: [0, 1, 1, 0]
  rainbow-trout:
    title: Rainbow trout and steelhead (Oncorhynchus mykiss)
    citation: >-
      Depth and velocity: the rainbow/steelhead curves of River Architect's Fish.xlsx
      (github.com/RiverArchitect/program, BSD-3-Clause), which names no source for them. Temperature
      and spawning substrate: Raleigh, R. F., T. Hickman, R. C. Solomon and P. C. Nelson (1984), U.S.
      Fish and Wildlife Service FWS/OBS-82/10.60, as digitised in the R package ecorest 2.0.1.
    validity: >-
      Not stated for depth and velocity. The temperature curves are for resident fish in North
      American rivers, and the spawning substrate for spawners under 50 cm.
    assumed:
      - "spawning substrate: the published curve of grain size is read at the geometric middle of
        sand, gravel and cobble, and the other classes are 0"
      - "substrate of fry, juveniles and adults: that of brown-trout"
      - "temperature: the published seasonal maximum is read as the warmest week, and the eggs'
        season as March to May; fry and juveniles take the adults' curve"
    species:
      stages:
        spawning:
          habitat:
            curves:
              depth:
                units: ft
                x: [0.3, 0.59, 0.98, 1.25, 4, 7.3, 11.3, 14.6, 20]
                y: [0, 0.1, 0.5, 1, 1, 0.35, 0.2, 0.1, 0]
              velocity:
                units: ft s-1
                x: [0.06, 0.77, 1, 1.2, 3.08, 3.83, 4.72, 5.82, 6.93]
                y: [0, 0.1, 0.2, 1, 1, 0.25, 0.2, 0.1, 0]
              substrate:
                <<: *substrate_classes
                y: [0, 0, 0, 0.04, 0.85, 0.1, 0, 0]
              temperature:
                statistic: max_7day_mean
                months: [3, 4, 5]
                x: [0, 0.85, 1.4, 2.15, 3.35, 4.15, 5.25, 6, 6.5, 7.5, 12, 13, 13.5, 14.35, 15.25,
                    16.5, 17.25, 18, 19, 20]
                y: [0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 1, 1, 0.95, 0.9, 0.8, 0.65, 0.4,
                    0.25, 0.15, 0.05, 0]
        fry:
          habitat:
            curves:
              depth:
                units: ft
                x: [0.1, 0.2, 0.5, 1.3, 2.7, 6.4]
                y: [0, 0.47, 1, 1, 0.2, 0]
              velocity:
                units: ft s-1
                x: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.8, 2.6, 3.66, 3.67]
                y: [1, 0.99, 0.98, 0.97, 0.96, 0.94, 0.92, 0.89, 0.87, 0.84, 0.81, 0.78, 0.2, 0.07,
                    0.07, 0]
              substrate: *fry_substrate
              temperature: &rainbow_temperature
                statistic: max_7day_mean
                x: [0, 0.8, 1.5, 3.2, 5.25, 7.75, 9.25, 10, 11.25, 12, 18, 25]
                y: [0, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.98, 1, 1, 0]
        juvenile:
          habitat:
            curves:
              depth:
                units: ft
                x: [0.4, 0.5, 1.6, 2, 2.2, 2.5, 3, 3.5, 5.5, 6.5, 8, 9.5, 10.5, 13.5, 15, 15.1]
                y: [0, 0.45, 0.9, 0.98, 1, 1, 0.94, 0.84, 0.32, 0.17, 0.07, 0.04, 0.03, 0.03, 0.04,
                    0]
              velocity:
                units: ft s-1
                x: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6,
                    1.7, 1.8, 1.9, 2, 2.1, 2.2, 2.3, 2.4, 2.5, 2.55, 4]
                y: [1, 0.99, 0.98, 0.97, 0.96, 0.94, 0.92, 0.89, 0.87, 0.84, 0.81, 0.78, 0.74, 0.71,
                    0.67, 0.63, 0.6, 0.56, 0.52, 0.48, 0.45, 0.41, 0.38, 0.34, 0.31, 0.3, 0]
              substrate: *juvenile_substrate
              temperature: *rainbow_temperature
        adult:
          habitat:
            curves:
              depth:
                units: ft
                x: [0.5, 2.3, 3.1, 3.8, 5]
                y: [0, 1, 1, 0.6, 0.3]
              velocity:
                units: ft s-1
                x: [0, 0.5, 0.7, 1.3, 1.8, 2.5, 4]
                y: [0, 0.8, 1, 1, 0.5, 0.2, 0]
              substrate: *adult_substrate
              temperature: *rainbow_temperature
  white-sucker:
    title: White sucker (Catostomus commersonii)
    citation: >-
      Temperature, and depth and velocity for spawning: Twomey, K. A., K. L. Williamson and P. C.
      Nelson (1984), U.S. Fish and Wildlife Service FWS/OBS-82/10.64, as digitised in the R package
      ecorest 2.0.1. These are the curves of its reach-scale index, not its instream flow curves.
    validity: >-
      North American rivers. The spawning curves are for the means of a riffle. The other stages'
      depth and velocity are illustrative: replace them before drawing conclusions on flow.
    assumed:
      - "depth and velocity of fry, juveniles and adults: round figures for a fish of slow margins
        when young and of pools and runs when grown"
      - "substrate of every stage"
      - "temperature: the mean of April to June for eggs, and of July and August for the others"
    species:
      stages:
        spawning:
          habitat:
            curves:
              depth:
                units: cm
                x: [0, 15, 25, 30, 60]
                y: [0, 1, 1, 0.8, 0]
              velocity:
                units: cm s-1
                x: [0, 14, 30, 60, 90]
                y: [0, 0.4, 1, 1, 0]
              substrate:  # assumed
                <<: *substrate_classes
                y: [0, 0, 0, 0.5, 1, 0.5, 0, 0]
              temperature:
                statistic: annual_mean
                months: [4, 5, 6]
                x: [6, 9, 12, 16, 18, 24]
                y: [0, 0.4, 1, 1, 0.4, 0]
        fry:
          habitat:
            curves:
              depth: {x: [0, 0.1, 0.5, 2], y: [0, 1, 1, 0.1]}  # assumed
              velocity: {x: [0.1, 0.5], y: [1, 0]}  # assumed
              substrate:  # assumed
                <<: *substrate_classes
                y: [0.8, 0.8, 1, 1, 1, 0.5, 0.3, 0.1]
              temperature:
                statistic: annual_mean
                months: [7, 8]
                x: [9, 13, 23, 25, 27, 32]
                y: [0, 0.4, 1, 1, 0.8, 0]
        juvenile:
          habitat:
            curves:
              depth: {x: [0.05, 0.3, 1.5, 4], y: [0, 1, 1, 0.3]}  # assumed
              velocity: {x: [0, 0.1, 0.3, 1], y: [0.8, 1, 1, 0]}  # assumed
              substrate: &sucker_substrate  # assumed
                <<: *substrate_classes
                y: [0.5, 0.5, 0.7, 1, 1, 1, 0.6, 0.3]
              temperature: &sucker_temperature
                statistic: annual_mean
                months: [7, 8]
                x: [1, 14, 19, 24, 34]
                y: [0, 0.8, 1, 1, 0]
        adult:
          habitat:
            curves:
              depth: {x: [0.15, 0.8], y: [0, 1]}  # assumed
              velocity: {x: [0, 0.1, 0.4, 1.4], y: [0.6, 1, 1, 0]}  # assumed
              substrate: *sucker_substrate
              temperature: *sucker_temperature
