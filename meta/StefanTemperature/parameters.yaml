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
intercept:
  description: The water temperature when the air is at 0 degC
  value: {type: float, default: 5.0, units: degC}
slope:
  description: Degrees of water temperature per degree of air temperature
  value: {type: float, default: 0.75, units: "1"}
air_temperature:
  description: The air temperature, until it is set
  value: {type: float, default: 10.0, units: degC}
