# Build the site into build/site with: mkdocs build -f docs/site/mkdocs.yml
site_name: fishbmi
docs_dir: ..
site_dir: ../../build/site
exclude_docs: |
  /site/
  *.py
  __pycache__/
use_directory_urls: false
hooks: [pages.py]

strict: true  # any warning fails the build
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # so that a page asks nothing of another host
  palette: {primary: teal}
  features: [content.code.copy, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [../.., ../../adapters]
          options:
            preload_modules: [fishbmi_adapters]
            extensions: [docstrings.py]
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warnings: false}  # parameters may share one description
            heading_level: 3
            inherited_members: true
            show_root_heading: true
            show_source: false
            show_bases: false
            merge_init_into_class: true

nav:
  - Overview: index.md
  - getting-started.md
  - Guides:
      - Fish and warming: guides/watershed.md
      - How much flow: guides/flow.md
      - Which barriers: guides/barriers.md
      - Fit and forecast: guides/forecast.md
      - Beside your model: guides/coupling.md
  - Describe a run:
      - config.md
      - domain.md
      - forcing.md
      - changes.md
      - Water temperature: temperature.md
      - habitat.md
      - Species library: library.md
      - management.md
  - Input files:
      - formats.md
      - networks.md
      - tables.md
  - Models:
      - models/choosing.md
      - models/life-cycle.md
      - models/metacommunity.md
      - models/assemblage.md
      - models/exchange.md
      - models/logistic.md
      - models/length-matrix.md
      - models/bioenergetic.md
  - Studies:
      - assessment.md
      - flows.md
      - barriers.md
      - calibration.md
      - fitting.md
      - Assemblages from surveys: surveys.md
  - Outputs and interfaces:
      - results.md
      - reports.md
      - coupling.md
      - python.md
      - api.md
  - How far to trust it:
      - validation.md
      - papers.md
      - limits.md
      - performance.md
  - Look up:
      - reference.md
      - terminology.md
      - upgrading.md
      - architecture.md
