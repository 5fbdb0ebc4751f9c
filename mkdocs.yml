# The manual as a site: python -m mkdocs build --strict. docs/tools/site.py adds the pages that are not in docs/.
site_name: arap-verify
site_dir: build/site
use_directory_urls: false # so that the pages open from a folder, with no server
hooks: [docs/tools/site.py]
exclude_docs: |
  tools/
  guides/results/

theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another host
  navigation_depth: 2

extra_css: [docs/site.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            docstring_options: { warnings: false } # one line of Args may describe several arguments

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - README.md
  - Guides:
      - docs/guides/concepts.md
      - docs/guides/referee.md
      - docs/guides/author.md
      - docs/guides/engineer.md
      - docs/paper.md
  - Reference:
      - docs/reference/commands.md
      - docs/reference/model.md
      - docs/reference/demand.md
      - docs/reference/networks.md
      - docs/reference/bundled.md
      - docs/reference/parts-tables.md
      - docs/reference/formats.md
      - docs/reference/claims.md
      - docs/reference/fronts.md
      - docs/reference/design-page.md
      - solvers.md
      - docs/reference/checking.md
      - docs/reference/auditing.md
      - docs/reference/auditing-code.md
      - docs/reference/heuristics.md
      - docs/reference/compare.md
      - docs/reference/suites.md
      - docs/reference/campaigns.md
      - docs/reference/api.md
      - docs/reference/names.md
  - Proofs:
      - docs/proofs/certificates.md
      - docs/proofs/search.md
      - docs/proofs/model.md
      - docs/proofs/version-1.md
      - docs/proofs/version-2.md
      - docs/proofs/version-3.md
      - docs/proofs/demand.md
  - The project:
      - docs/benchmarks.md
      - docs/architecture.md
      - docs/contributing.md
