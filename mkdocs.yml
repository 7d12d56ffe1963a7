site_name: pyomo-vns
site_description: A fast solver for the multidimensional knapsack problem, as a Pyomo plugin
site_dir: build/site
strict: true
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            filters: ["!^_"]
nav:
  - index.md
  - tutorial.md
  - Guides:
      - models.md
      - spreadsheets.md
      - excel-solver.md
      - reasons.md
      - what-ifs.md
      - objectives.md
      - packing.md
      - allocation.md
      - proofs.md
      - validation.md
      - warm-starts.md
      - loops.md
      - campaigns.md
  - Reference:
      - options.md
      - statuses.md
      - file-formats.md
      - api.md
  - Background:
      - algorithms.md
      - classic.md
      - benchmarks.md
      - ablations.md
      - classic-tables.md
      - public-sets.md
      - architecture.md
