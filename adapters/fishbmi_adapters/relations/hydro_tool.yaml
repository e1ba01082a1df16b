# Each pair is (a, b) of a * x^b, in feet, cubic feet per second and square miles.
# For discharge, x is the drainage area; for the others it is the discharge.
citation: >-
  Rashleigh, B., M. C. Barber, M. J. Cyterski, J. M. Johnston, R. Parmar and Y. Mohamoud (2004).
  Population models for stream fish response to habitat and hydrologic alteration: the CVI
  Watershed Tool. U.S. Environmental Protection Agency, EPA/600/R-04/190. Table 2.1.
fitted_drainage_area: [2, 400]
provinces:
  appalachian_plateau:
    discharge: [3.41, 0.85]
    width: [6.09, 0.47]
    flow_area: [3.16, 0.67]
    depth: [0.33, 0.27]
  ridge_and_valley: &ridge_and_valley
    discharge: [2.98, 0.82]
    width: [3.82, 0.58]
    flow_area: [1.12, 0.89]
    depth: [0.31, 0.30]
  blue_ridge: *ridge_and_valley
  piedmont:
    discharge: [1.35, 0.99]
    width: [7.39, 0.47]
    flow_area: [3.67, 0.65]
    depth: [0.40, 0.23]
