# scripts/site/ gathers the pages and writes the reference.
site_name: ftslab
strict: true
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false, navigation_depth: 3}
validation: {anchors: warn, unrecognized_links: warn, omitted_files: warn}
markdown_extensions: [tables, fenced_code]
plugins: []
not_in_nav: /examples/
nav:
  - Overview: index.md
  - docs/tutorials.md
  - docs/data.md
  - docs/files.md
  - docs/studies.md
  - docs/sweeps.md
  - docs/benchmark.md
  - docs/extending.md
  - docs/clusters.md
  - docs/output.md
  - docs/methods.md
  - docs/replication.md
  - docs/evidence.md
  - docs/performance.md
  - docs/from-r.md
  - docs/upgrading.md
  - docs/architecture.md
  - docs/papers.md
  - reference.md
