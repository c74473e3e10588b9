# `./run mkdocs build` runs the examples, and writes a site that opens offline to build/site.
site_name: netrenorm
site_dir: build/site
strict: true
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
hooks: [docs/site_hooks.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: null
            extensions: [docs/site_hooks.py]
            members_order: source
            filters: ["!^_", "^__add__$"]
            merge_init_into_class: true
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Start:
      - README.md
      - docs/tutorial.md
      - docs/examples/social_network.md
      - docs/examples/regions.md
      - docs/examples/firms.md
  - How-to:
      - docs/networks.md
      - docs/two_sides.md
      - docs/data.md
      - docs/models.md
      - docs/reconstruction_tutorial.md
      - docs/pages.md
      - docs/library.md
      - docs/workflow.md
      - docs/development.md
  - Explanation:
      - docs/answer.md
      - docs/verdict.md
      - docs/mixing.md
      - docs/distances.md
      - docs/fitting.md
      - docs/rivals.md
      - docs/reconstruction.md
      - docs/claims.md
      - docs/annealed.md
      - docs/performance.md
  - Reference:
      - docs/reference.md
      - config/README.md
      - results/README.md
