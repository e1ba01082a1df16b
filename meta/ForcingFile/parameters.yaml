config:
  description: The path of a config of your own, in place of all other parameters
  value: {type: string, default: ""}
file:
  description: The path of any file that 'fishbmi inspect' reads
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
outside:
  description: What happens beyond the records of your file
  value: {choices: [refuse, hold, repeat], default: refuse}
