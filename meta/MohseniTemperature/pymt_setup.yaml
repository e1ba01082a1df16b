# Written by pymt's setup().
{% if config -%}
setup:
  config: {{ config | string | tojson }}
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
  mu: {{ mu | string | tojson }}
  alpha: {{ alpha | string | tojson }}
  beta: {{ beta | string | tojson }}
  gamma: {{ gamma | string | tojson }}
  days: {{ days | string | tojson }}
  air_temperature: {{ air_temperature | string | tojson }}
{% else -%}
time:
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
mu: {{ mu }}
alpha: {{ alpha }}
beta: {{ beta }}
gamma: {{ gamma }}
days: {{ days }}
initial:
  air_temperature: {{ air_temperature }}
{% endif %}
