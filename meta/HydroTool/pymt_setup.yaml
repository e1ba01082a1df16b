# Written by pymt's setup().
{% if config -%}
setup:
  config: {{ config | string | tojson }}
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
  reaches: {{ reaches | string | tojson }}
  network_seed: {{ network_seed | string | tojson }}
  province: {{ province | string | tojson }}
{% else -%}
time:
  start: {{ start | string | tojson }}
  end: {{ end | string | tojson }}
  step: {{ step | string | tojson }}
domain:
  synthetic: {reaches: {{ reaches }}, seed: {{ network_seed }}}
province: {{ province | string | tojson }}
{% endif %}
