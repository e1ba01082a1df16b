config_file: pymt_setup.yaml
