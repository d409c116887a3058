# scripts/site/ gathers the pages and lists the names of the reference.
site_name: ftslab
strict: true
use_directory_urls: false
theme:
  name: material
  font: false  # the site needs no network
  features: [content.code.copy, navigation.top, toc.integrate]
extra_css: [style.css]
validation: {anchors: warn, unrecognized_links: warn, omitted_files: warn}
markdown_extensions: [tables, pymdownx.superfences]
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
  - docs/tutorials.md
  - docs/data.md
  - docs/files.md
  - docs/studies.md
  - docs/sweeps.md
  - docs/solve-and-search.md
  - docs/benchmark.md
  - docs/extending.md
  - docs/single-replications.md
  - docs/rivals.md
  - docs/journal.md
  - docs/figures.md
  - docs/archives.md
  - docs/clusters.md
  - docs/output.md
  - docs/methods.md
  - docs/default-forecast.md
  - docs/replication.md
  - docs/audit.md
  - docs/evidence.md
  - docs/performance.md
  - docs/from-r.md
  - docs/upgrading.md
  - docs/architecture.md
  - docs/papers.md
  - Reference:
      - reference/studies.md
      - reference/statistics.md
      - reference/processes.md
      - reference/predictors.md
      - reference/bands.md
      - reference/tests.md
      - reference/protocols.md
