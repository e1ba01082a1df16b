# Written by pymt's setup().
{% if config -%}
setup:
  config: {{ config | string | tojson }}
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
  a1: {{ a1 | string | tojson }}
  a2: {{ a2 | string | tojson }}
  a3: {{ a3 | string | tojson }}
  a4: {{ a4 | string | tojson }}
  a5: {{ a5 | string | tojson }}
  a6: {{ a6 | string | tojson }}
  a7: {{ a7 | string | tojson }}
  a8: {{ a8 | string | tojson }}
  mean_discharge: {{ mean_discharge | string | tojson }}
  air_temperature: {{ air_temperature | string | tojson }}
  discharge: {{ discharge | string | tojson }}
{% else -%}
time:
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
{% if a4 or a5 or a8 -%}
parameters: [{{ a1 }}, {{ a2 }}, {{ a3 }}, {{ a4 }}, {{ a5 }}, {{ a6 }}, {{ a7 }}, {{ a8 }}]
mean_discharge: {{ mean_discharge }}
initial:
  air_temperature: {{ air_temperature }}
  discharge: {{ discharge }}
{% else -%}
parameters: [{{ a1 }}, {{ a2 }}, {{ a3 }}, {{ a6 }}, {{ a7 }}]
initial:
  air_temperature: {{ air_temperature }}
{% endif -%}
{% endif %}
