citation: >-
  Rashleigh, B., D. White, J. L. Ebersole, C. Barber, G. Boxall and A. Brookes (2012).
  Forecasting fish communities in river networks. Korean Society of Limnology. Table 2.
notes: >-
  Six species of Hyco Creek, North Carolina. The regressions' units are not printed, and are
  assumed to be annual means in m3 s-1, m s-1 and degC. Growth is derived from the table's daily
  rates, and fecundity is linear between the table's ends. Capacity is twice the observed density.
presets:
  etheostoma-flabellare:
    title: Fantail darter
    species:
      habitat:
        logistic:
          intercept: -88.123
          terms:
            - {variable: discharge, statistic: annual_mean, coefficient: -1.2015}
            - {variable: discharge, statistic: annual_mean, power: 2, coefficient: 0.5206}
            - {variable: temperature, statistic: annual_mean, coefficient: 14.3009}
            - {variable: temperature, statistic: annual_mean, power: 2, coefficient: -0.5644}
      growth: [0.998, 0.694, 0.533, 0.433]
      fecundity: [0, 0.7, 1.4, 2.1]
      maturity_age: 2
      thinning: [0.6, 1.0]
      capacity: 24.8
      initial_density: 12.4
      range: 1 patch
  etheostoma-vitreum:
    title: Glassy darter
    species:
      habitat:
        logistic:
          intercept: -10.7064
          terms:
            - {variable: discharge, statistic: annual_mean, coefficient: 1.9754}
            - {variable: velocity, statistic: annual_mean, coefficient: 12.5542}
            - {variable: velocity, statistic: annual_mean, power: 2, coefficient: -5.4729}
      growth: [0.998, 0.667, 0.502, 0.402]
      fecundity: [0, 0, 1.58, 2.37]
      maturity_age: 3
      thinning: [0.6, 1.0]
      capacity: 23.8
      initial_density: 11.9
      range: 1 patch
  percina-roanoka:
    title: Roanoke darter
    species:
      habitat:
        logistic:
          intercept: -52.8484
          terms:
            - {variable: discharge, statistic: annual_mean, coefficient: 3.5855}
            - {variable: discharge, statistic: annual_mean, power: 2, coefficient: -0.5852}
            - {variable: velocity, statistic: annual_mean, coefficient: 2.6262}
            - {variable: temperature, statistic: annual_mean, coefficient: 7.3856}
            - {variable: temperature, statistic: annual_mean, power: 2, coefficient: -0.2914}
      growth: [1.677, 0.926, 0.642, 0.492]
      fecundity: [0, 1.54, 4.2, 6.85]
      maturity_age: 2
      thinning: [0.6, 1.0]
      capacity: 13.6
      initial_density: 6.8
      range: 1 patch
  nocomis-leptocephalus:
    title: Bluehead chub
    species:
      habitat:
        logistic:
          intercept: -82.4953
          terms:
            - {variable: discharge, statistic: annual_mean, coefficient: -0.5204}
            - {variable: temperature, statistic: annual_mean, coefficient: 13.3358}
            - {variable: temperature, statistic: annual_mean, power: 2, coefficient: -0.5195}
      growth: [3.386, 1.09, 0.667, 0.481]
      fecundity: [0, 8.56, 27.52, 46.48]
      maturity_age: 2
      thinning: [0.6, 1.0]
      capacity: 80.2
      initial_density: 40.1
      range: 1 patch
  lythrurus-ardens:
    title: Rosefin shiner
    species:
      habitat:
        logistic:
          intercept: -66.0891
          terms:
            - {variable: discharge, statistic: annual_mean, coefficient: 1.0692}
            - {variable: temperature, statistic: annual_mean, coefficient: 10.1208}
            - {variable: temperature, statistic: annual_mean, power: 2, coefficient: -0.3937}
      growth: [1.156, 1.01, 0.897, 0.807, 0.733]
      fecundity: [0, 0.77, 3.79, 6.82, 9.84]
      maturity_age: 2
      thinning: [0.4, 0.8]
      capacity: 10.2
      initial_density: 5.1
      range: 1 patch
  hypentelium-roanokense:
    title: Roanoke hogsucker
    species:
      habitat:
        logistic:
          intercept: -64.2873
          terms:
            - {variable: discharge, statistic: annual_mean, coefficient: 6.5122}
            - {variable: discharge, statistic: annual_mean, power: 2, coefficient: -2.5418}
            - {variable: temperature, statistic: annual_mean, coefficient: 10.3559}
            - {variable: temperature, statistic: annual_mean, power: 2, coefficient: -0.4372}
      growth: [5.269, 0.902, 0.549, 0.397, 0.312, 0.257, 0.218, 0.19, 0.168]
      fecundity: [0, 0, 0, 0, 347.2, 349.0, 350.8, 352.6, 354.4]
      maturity_age: 5
      thinning: [0.6, 1.0]
      capacity: 12.4
      initial_density: 6.2
      range: 1 patch
