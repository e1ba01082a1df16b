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
a1:
  description: Constant heating
  value: {type: float, default: 1.0671114, units: K d-1}
a2:
  description: Heating per degree of air temperature
  value: {type: float, default: 0.91121786, units: d-1}
a3:
  description: Cooling per degree of water temperature
  value: {type: float, default: 1.0602705, units: d-1}
a4:
  description: The exponent of the flow in the water's thermal inertia
  value: {type: float, default: -0.15810852, units: "1"}
a5:
  description: Heating that grows with the flow
  value: {type: float, default: 4.3874109, units: K d-1}
a6:
  description: The amplitude of the seasonal heating
  value: {type: float, default: 2.8682878, units: K d-1}
a7:
  description: The fraction of the year at which the seasonal heating peaks
  value: {type: float, default: 0.59850574, units: "1"}
a8:
  description: Cooling that grows with the flow
  value: {type: float, default: 0.45012507, units: d-1}
mean_discharge:
  description: The mean discharge of the record that the parameters were fitted to
  value: {type: float, default: 1.49, units: m3 s-1}
air_temperature:
  description: The air temperature, until it is set
  value: {type: float, default: 10.0, units: degC}
discharge:
  description: The discharge, until it is set
  value: {type: float, default: 1.49, units: m3 s-1}
