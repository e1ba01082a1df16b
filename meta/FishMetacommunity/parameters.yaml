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
  value: {type: string, default: "1 month"}
grid_type:
  description: The kind of grid
  value: {choices: [raster, mesh, network], default: raster}
rows:
  description: The rows of a raster, or of the squares that a mesh cuts into triangles
  value: {type: int, default: 6}
columns:
  description: The columns of a raster or mesh
  value: {type: int, default: 30}
spacing:
  description: The side of a square of a raster or mesh
  value: {type: float, default: 10.0, units: m}
patch_length:
  description: The size of a local population's patch on a raster or mesh
  value: {type: float, default: 100.0, units: m}
reaches:
  description: The number of reaches in a random river network
  value: {type: int, default: 17}
network_seed:
  description: Which random network
  value: {type: int, default: 1}
species:
  description: Names from 'fishbmi presets', or the illustrative trout, with commas between
  value: {type: string, default: "trout"}
model:
  description: The kind of population model, such as life_cycle, or habitat for none
  value: {type: string, default: "metacommunity"}
inputs:
  description: The variables that other models set, with commas between; the species must read each
  value: {type: string, default: "temperature, depth, velocity, grain_size"}
temperature:
  description: The water temperature, until it is set
  value: {type: float, default: 12.0, units: degC}
depth:
  description: The water depth, until it is set
  value: {type: float, default: 0.5, units: m}
velocity:
  description: The speed of the water, until it is set
  value: {type: float, default: 0.3, units: m s-1}
grain_size:
  description: The median grain size of the bed, until it is set
  value: {type: float, default: 0.02, units: m}
discharge:
  description: The discharge, until it is set
  value: {type: float, default: 1.5, units: m3 s-1}
width:
  description: The width of a reach, until it is set
  value: {type: float, default: 10.0, units: m}
