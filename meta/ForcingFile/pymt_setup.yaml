# Written by pymt's setup().
{% if config -%}
setup:
  config: {{ config | string | tojson }}
  file: {{ file | string | tojson }}
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
  outside: {{ outside | string | tojson }}
{% else -%}
time:
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
{% if file -%}
path: {{ file | string | tojson }}
outside: {{ outside | string | tojson }}
{% else -%}
path: pymt_sample_air.csv
outside: repeat
{% endif -%}
{% endif %}
