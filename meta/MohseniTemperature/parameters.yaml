config:
  description: The path of a config of your own, in place of all other parameters
  value: {type: string, default: ""}
start:
  description: The date at which time is 0
  value: {type: string, default: "2001-01-01"}
end:
  description: The date at which the run ends
  value: {type: string, default: "2006-01-01"}
step:
  description: How far update() goes, from seconds to 1 year
  value: {type: string, default: "1 day"}
mu:
  description: The lowest water temperature
  value: {type: float, default: 0.0, units: degC}
alpha:
  description: The highest water temperature
  value: {type: float, default: 21.2, units: degC}
beta:
  description: The air temperature at which the curve is steepest
  value: {type: float, default: 11.3, units: degC}
gamma:
  description: The steepness of the curve
  value: {type: float, default: 0.183, units: K-1}
days:
  description: The days over which the air temperature is averaged
  value: {type: int, default: 2, units: d}
air_temperature:
  description: The air temperature, until it is set
  value: {type: float, default: 10.0, units: degC}
