# Written by pymt's setup().
{% if config -%}
setup:
  config: {{ config | string | tojson }}
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
  intercept: {{ intercept | string | tojson }}
  slope: {{ slope | string | tojson }}
  air_temperature: {{ air_temperature | string | tojson }}
{% else -%}
time:
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
intercept: {{ intercept }}
slope: {{ slope }}
initial:
  air_temperature: {{ air_temperature }}
{% endif %}
