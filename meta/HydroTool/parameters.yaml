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
reaches:
  description: The number of reaches in a random river network
  value: {type: int, default: 17}
network_seed:
  description: Which random network
  value: {type: int, default: 1}
province:
  description: The physiographic province
  value: {type: string, default: "piedmont"}
