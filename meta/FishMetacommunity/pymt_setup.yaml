# Written by pymt's setup().
{% if config -%}
setup:
  config: {{ config | string | tojson }}
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
  grid_type: {{ grid_type | string | tojson }}
  rows: {{ rows | string | tojson }}
  columns: {{ columns | string | tojson }}
  spacing: {{ spacing | string | tojson }}
  patch_length: {{ patch_length | string | tojson }}
  reaches: {{ reaches | string | tojson }}
  network_seed: {{ network_seed | string | tojson }}
  species: {{ species | string | tojson }}
  model: {{ model | string | tojson }}
  inputs: {{ inputs | string | tojson }}
  temperature: {{ temperature | string | tojson }}
  depth: {{ depth | string | tojson }}
  velocity: {{ velocity | string | tojson }}
  grain_size: {{ grain_size | string | tojson }}
  discharge: {{ discharge | string | tojson }}
  width: {{ width | string | tojson }}
{% else -%}
time:
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}

domain:
{%- if grid_type == "network" %}
  synthetic: {reaches: {{ reaches }}, seed: {{ network_seed }}}
{%- else %}
  patch_length: {{ patch_length }}
  grid:
    type: {{ grid_type | string | tojson }}
{%- if grid_type == "mesh" %}
    x: [{% for row in range(rows + 1) %}{% for column in range(columns + 1) %}{{ column * spacing }}, {% endfor %}{% endfor %}]
    y: [{% for row in range(rows + 1) %}{% for column in range(columns + 1) %}{{ row * spacing }}, {% endfor %}{% endfor %}]
    faces:
{%- for row in range(rows) %}{% for column in range(columns) %}
{%- set below, above = row * (columns + 1) + column, (row + 1) * (columns + 1) + column %}
      - {{ [below, below + 1, above + 1] }}
      - {{ [below, above + 1, above] }}
{%- endfor %}{% endfor %}
{%- else %}
    shape: [{{ rows }}, {{ columns }}]
    spacing: {{ spacing }}
{%- endif %}
{%- endif %}

{% set water = dict(temperature=temperature, depth=depth, velocity=velocity, grain_size=grain_size, discharge=discharge, width=width) -%}
{% set coupled = (inputs.split(",") if inputs is string else inputs) | map("trim") | select | list -%}
forcing:
  - adapter: constant
    values:
{%- for name, value in water.items() %}
      {{ name }}: {{ value }}
{%- endfor %}
{%- if coupled %}
  - adapter: coupled
    initial:
{%- for name in coupled %}
      {{ name | tojson }}: {{ water.get(name, "no such parameter of setup()") }}
{%- endfor %}
{%- endif %}

model:
  kind: {{ model | string | tojson }}
{%- if species == "trout" and model == "metacommunity" %}
  capacity_per: usable_area
{%- endif %}

species:
{%- for name in (species.split(",") if species is string else species) | map("trim") | select %}
{%- if name == "trout" %}
  trout:  # illustrative numbers, not those of a real population
    lethal: {temperature: [null, 25]}
{%- set habitat %}{curves: {
      temperature: {x: [0, 14, 25], y: [0.2, 1, 0]},
      depth: {x: [0.02, 0.8, 5], y: [0, 1, 0.5]},
      velocity: {x: [0, 0.4, 1.8], y: [0.5, 1, 0]},
      grain_size: {x: [0.1, 40, 500], y: [0.2, 1, 0.6], units: mm}}}{% endset %}
{%- if model == "life_cycle" %}
    stages:
      spawning:
        habitat: &habitat {{ habitat | indent(4) }}
        season: [10-15, 11-14]
        degree_days: 800
        survival: 0.3
        capacity: 20000
      young: {ages: 1, habitat: *habitat, survival: 0.08, capacity: 900}
      adult: {ages: [2, 3, 4], habitat: *habitat, survival: 0.5, capacity: 600}
    fecundity: [0, 60, 150, 260]
    dispersal: 390 m
{%- else %}
    habitat: {{ habitat }}
    growth: [3.0, 1.2, 0.7, 0.5]
    fecundity: [0, 10, 25, 40]
    maturity_age: 2
    thinning: [0.6, 1.0]
    capacity: 150
    initial_density: 400
    range: 1 patch
{%- endif %}
{%- else %}
  {{ name | tojson }}: {preset: {{ name | tojson }}}
{%- endif %}
{%- endfor %}
{% endif %}
