# scripts/site/ gathers the pages and generates the reference.
site_name: ftslab
strict: true
use_directory_urls: false
theme:
  name: material
  font: false  # the site needs no network
  features: [content.code.copy, navigation.sections, navigation.top, toc.integrate]
extra_css: [style.css]
validation: {anchors: warn, unrecognized_links: warn, omitted_files: warn}
markdown_extensions:
  - attr_list
  - tables
  - pymdownx.superfences
  - pymdownx.betterem: {smart_enable: all}  # so that the star of a bootstrap quantity, as in X*, starts no italics
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false}
            docstring_section_style: list
            filters: ["!^_", "!^(check|check_levels|check_predictor|memory|unused|notes)$"]
            inherited_members: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
not_in_nav: /examples/
nav:
  - Overview: index.md
  - Start:
      - docs/glossary.md
      - docs/from-r.md
      - docs/upgrading.md
  - Reproduce a table:
      - docs/tutorial-reproduce.md
      - docs/studies.md
      - docs/replication.md
      - docs/methods.md
      - docs/output.md
      - docs/papers.md
  - Sweep:
      - docs/tutorial-sweep.md
      - docs/sweeps.md
      - docs/findings.md
      - docs/advice.md
      - docs/figures.md
      - docs/solve-and-search.md
      - docs/single-replications.md
      - docs/clusters.md
  - Compare methods:
      - docs/tutorial-compare.md
      - docs/extending.md
      - docs/rivals.md
      - docs/benchmark.md
      - docs/journal.md
      - docs/archives.md
  - Your own curves:
      - docs/tutorial-forecast.md
      - docs/data.md
      - docs/files.md
      - docs/default-forecast.md
  - What to trust:
      - docs/audit.md
      - docs/evidence.md
      - docs/performance.md
  - Reference:
      - The most needed names: reference/index.md
      - Names by task:
          - reference/studies.md
          - reference/publishing.md
          - reference/comparing.md
          - reference/processes.md
          - reference/predictors.md
          - reference/bands.md
          - reference/tests.md
          - reference/statistics.md
          - reference/curves.md
          - reference/protocols.md
      - Catalogues:
          - reference/catalogue/processes.md
          - reference/catalogue/predictors.md
          - reference/catalogue/bands.md
          - reference/catalogue/tests.md
          - reference/catalogue/experiments.md
          - reference/catalogue/keys.md
      - docs/architecture.md
