citation: >-
  Rashleigh, B., M. C. Barber, M. J. Cyterski, J. M. Johnston, R. Parmar and Y. Mohamoud (2004).
  Population models for stream fish response to habitat and hydrologic alteration: the CVI
  Watershed Tool. EPA/600/R-04/190. Tables 4.1 to 4.3.
notes: >-
  The probability of presence, fitted to 337 samples. Shares of cover, substrate and habitat are
  percentages of the reach. Depth is the mean along the thalweg and sd_depth its standard
  deviation, slope is that of the water surface, and temperature was measured on the day of the visit.
validity: >-
  Reaches of Mid-Atlantic Highlands streams (USA), within each term's range. The variables are
  means over a reach, not point values. Use the scores to compare, not as absolute predictions.
assumed:
  - "slope: its transform is log10(1 + percent); the report says only that it is a logarithm"

percentage: &percentage {units: percent, transform: asin_sqrt_percent}
measures:  # Table 4.1
  # boulder and rock ledge cover
  - &boulder {variable: boulder, <<: *percentage, valid: [0, 87.5]}
  # substrate over 16 mm
  - &coarse_gravel {variable: coarse_gravel, <<: *percentage, valid: [0, 100]}
  # substrate of 64 to 240 mm
  - &cobble {variable: cobble, <<: *percentage, valid: [0, 100]}
  # substrate of 2 to 16 mm
  - &fine_gravel {variable: fine_gravel, <<: *percentage, valid: [0, 54.6]}
  # silt, clay and muck
  - &fine_sediments {variable: fine_sediments, <<: *percentage, valid: [0, 100]}
  # glide habitat
  - &glide {variable: glide, <<: *percentage, valid: [0, 100]}
  # overhanging vegetation cover
  - &overhanging {variable: overhanging, <<: *percentage, valid: [0, 79.3]}
  # pool habitat
  - &pool {variable: pool, <<: *percentage, valid: [0, 99]}
  # riparian ground cover
  - &rip_ground {variable: rip_ground, <<: *percentage, valid: [20, 100]}
  # riparian vegetation with three layers
  - &rip_layers {variable: rip_layers, <<: *percentage, valid: [0, 100]}
  # sand substrate
  - &sand {variable: sand, <<: *percentage, valid: [0, 87.3]}
  # glide and pool habitat together
  - &slow {variable: slow, <<: *percentage, valid: [0, 100]}
  # large woody debris cover
  - &woody {variable: woody, <<: *percentage, valid: [0, 38.2]}
  - &depth {variable: depth, units: cm, transform: sqrt, valid: [3.77, 98.59]}
  - &sd_depth {variable: sd_depth, units: cm, transform: sqrt, valid: [2.4, 65.7]}
  - &slope {variable: slope, units: percent, transform: log10_1p, valid: [0.055, 11.25]}
  - &temperature {variable: temperature, units: degC, valid: [7.8, 30.1]}
  - &width {variable: width, units: m, transform: sqrt, valid: [0.43, 51.75]}

presets:
  mid-atlantic-black-bass:
    title: Black bass (Micropterus)
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -7.13
          terms:
            - {<<: *cobble, coefficient: 2.00}
            - {<<: *sand, coefficient: 2.50}
            - {<<: *slope, coefficient: -3.17}
            - {<<: *temperature, coefficient: 0.13}
            - {<<: *width, coefficient: 1.12}
  mid-atlantic-blacknose-dace:
    title: Blacknose dace (Rhinichthys atratulus)
    assumed: []
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: 1.50
          terms:
            - {<<: *glide, coefficient: 4.97}
            - {<<: *pool, coefficient: 4.10}
            - {<<: *rip_ground, coefficient: 1.69}
            - {<<: *slow, coefficient: -6.24}
            - {<<: *width, coefficient: -0.47}
  mid-atlantic-brook-trout:
    title: Brook trout (Salvelinus fontinalis)
    assumed: []
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: 0.98
          terms:
            - {<<: *boulder, coefficient: 1.62}
            - {<<: *glide, coefficient: -1.33}
            - {<<: *temperature, coefficient: -0.15}
            - {<<: *woody, coefficient: 2.35}
  mid-atlantic-brown-trout:
    title: Brown trout (Salmo trutta)
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -2.74
          terms:
            - {<<: *cobble, coefficient: 2.62}
            - {<<: *fine_gravel, coefficient: 2.07}
            - {<<: *rip_ground, coefficient: 1.10}
            - {<<: *sd_depth, coefficient: 0.34}
            - {<<: *slope, coefficient: -2.49}
            - {<<: *temperature, coefficient: -0.10}
  mid-atlantic-catfish:
    title: Catfish (Ameiurus, Ictalurus, Noturus, Pylodictis)
    assumed: []
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -8.45
          terms:
            - {<<: *depth, coefficient: 0.67}
            - {<<: *rip_ground, coefficient: 1.40}
            - {<<: *slow, coefficient: -1.34}
            - {<<: *temperature, coefficient: 0.19}
  mid-atlantic-central-stoneroller:
    title: Central stoneroller (Campostoma anomalum)
    caution: Table 4.3 prints 6 terms, but Table 4.2 gives the model 7 degrees of freedom.
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -4.10
          terms:
            - {<<: *coarse_gravel, coefficient: 1.96}
            - {<<: *glide, coefficient: 1.13}
            - {<<: *pool, coefficient: 1.57}
            - {<<: *slope, coefficient: -2.79}
            - {<<: *temperature, coefficient: 0.07}
            - {<<: *width, coefficient: 0.41}
  mid-atlantic-chub:
    title: Chubs (Nocomis, Semotilus, Exoglossum)
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -3.03
          terms:
            - {<<: *coarse_gravel, coefficient: 2.39}
            - {<<: *sand, coefficient: 1.73}
            - {<<: *slope, coefficient: -4.33}
            - {<<: *temperature, coefficient: 0.21}
  mid-atlantic-creek-chub:
    title: Creek chub (Semotilus atromaculatus)
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: 2.20
          terms:
            - {<<: *depth, coefficient: -0.50}
            - {<<: *sd_depth, coefficient: 0.56}
            - {<<: *slope, coefficient: -4.02}
            - {<<: *temperature, coefficient: 0.10}
            - {<<: *width, coefficient: -0.57}
  mid-atlantic-daces:
    title: Daces (Margariscus, Phoxinus)
    assumed: []
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -0.27
          terms:
            - {<<: *depth, coefficient: 0.74}
            - {<<: *sd_depth, coefficient: -0.5}
            - {<<: *width, coefficient: -1.13}
            - {<<: *woody, coefficient: -3.01}
  mid-atlantic-darters:
    title: Darters (Etheostoma, Percina)
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -3.38
          terms:
            - {<<: *boulder, coefficient: -1.9}
            - {<<: *rip_ground, coefficient: 2.00}
            - {<<: *rip_layers, coefficient: 0.99}
            - {<<: *sand, coefficient: 1.69}
            - {<<: *slope, coefficient: -2.23}
            - {<<: *width, coefficient: 1.19}
            - {<<: *woody, coefficient: -3.55}
  mid-atlantic-longnose-dace:
    title: Longnose dace (Rhinichthys cataractae)
    caution: Table 4.3 prints 9 terms, but Table 4.2 gives the model 10 degrees of freedom.
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -8.02
          terms:
            - {<<: *coarse_gravel, coefficient: 3.14}
            - {<<: *depth, coefficient: 0.51}
            - {<<: *fine_gravel, coefficient: 2.11}
            - {<<: *fine_sediments, coefficient: 1.67}
            - {<<: *glide, coefficient: 5.00}
            - {<<: *pool, coefficient: 2.99}
            - {<<: *rip_ground, coefficient: 1.57}
            - {<<: *slope, coefficient: -2.53}
            - {<<: *slow, coefficient: -6.65}
  mid-atlantic-northern-hogsucker:
    title: Northern hogsucker (Hypentelium nigricans)
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -6.43
          terms:
            - {<<: *cobble, coefficient: 2.39}
            - {<<: *sand, coefficient: 3.09}
            - {<<: *slope, coefficient: -5.32}
            - {<<: *temperature, coefficient: 0.13}
            - {<<: *width, coefficient: 1.09}
  mid-atlantic-rock-bass:
    title: Rock bass (Ambloplites rupestris)
    caution: Table 4.3 prints 3 terms, but Table 4.2 gives the model 5 degrees of freedom.
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -3.90
          terms:
            - {<<: *slope, coefficient: -2.99}
            - {<<: *slow, coefficient: 1.70}
            - {<<: *width, coefficient: 0.98}
  mid-atlantic-sculpin:
    title: Sculpins (Cottus)
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: 3.70
          terms:
            - {<<: *fine_sediments, coefficient: -2.11}
            - {<<: *sand, coefficient: -2.23}
            - {<<: *slope, coefficient: -2.15}
            - {<<: *temperature, coefficient: -0.10}
  mid-atlantic-shiners:
    title: Shiners (Notropis)
    assumed: []
    caution: Table 4.3 prints 6 terms, but Table 4.2 gives the model 5 degrees of freedom.
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -4.64
          terms:
            - {<<: *coarse_gravel, coefficient: -1.92}
            - {<<: *cobble, coefficient: 1.48}
            - {<<: *rip_ground, coefficient: 1.89}
            - {<<: *sand, coefficient: 2.78}
            - {<<: *sd_depth, coefficient: 0.37}
            - {<<: *width, coefficient: 0.57}
  mid-atlantic-suckers:
    title: Suckers (Hypentelium, Moxostoma)
    caution: Table 4.3 prints 8 terms, but Table 4.2 gives the model 6 degrees of freedom.
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -5.26
          terms:
            - {<<: *coarse_gravel, coefficient: -1.78}
            - {<<: *cobble, coefficient: 2.06}
            - {<<: *overhanging, coefficient: 1.95}
            - {<<: *sand, coefficient: 2.99}
            - {<<: *slope, coefficient: -3.16}
            - {<<: *slow, coefficient: -1.27}
            - {<<: *temperature, coefficient: 0.11}
            - {<<: *width, coefficient: 1.29}
  mid-atlantic-sunfish:
    title: Sunfish (Lepomis)
    assumed: []
    caution: Table 4.3 prints 8 terms, but Table 4.2 gives the model 9 degrees of freedom.
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -10.58
          terms:
            - {<<: *coarse_gravel, coefficient: 2.50}
            - {<<: *depth, coefficient: 0.20}
            - {<<: *fine_sediments, coefficient: 3.36}
            - {<<: *glide, coefficient: -1.79}
            - {<<: *rip_layers, coefficient: 0.76}
            - {<<: *sand, coefficient: 3.04}
            - {<<: *slow, coefficient: 3.49}
            - {<<: *temperature, coefficient: 0.14}
  mid-atlantic-white-sucker:
    title: White sucker (Catostomus commersonii)
    species:
      habitat:
        reach_means: true
        logistic:
          intercept: -4.96
          terms:
            - {<<: *coarse_gravel, coefficient: 3.84}
            - {<<: *depth, coefficient: 0.47}
            - {<<: *fine_sediments, coefficient: 3.05}
            - {<<: *sand, coefficient: 2.48}
            - {<<: *slope, coefficient: -4.59}
            - {<<: *width, coefficient: -0.42}
