site_name: sizemort
site_description: Estimate natural mortality from sizes and ages
theme:
  name: mkdocs
  highlightjs: false  # it would be fetched from another site
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            show_root_heading: true
            show_source: false
            show_bases: false
            docstring_section_style: list
            # Keywords that share a line, or that come through **options, are in no signature.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
use_directory_urls: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
# tests/cli/test_manual.py runs the pages' commands in this order, in one folder.
nav:
  - Start:
      - Home: index.md
      - Tutorial, selection: tutorial.md
      - Tutorial, ages to yield: tutorial-ages.md
      - In a browser: app.md
      - Choosing a model: choosing.md
  - Models:
      - Tagged animals: tags.md
      - A whole study of tags: tags-study.md
      - Selection without growth: ig.md
      - Selection with growth: growth.md
      - Real surveys: surveys.md
      - Growth curves: length-at-age.md
      - Catch curves: catch-curve.md
      - M from body size: allometry.md
      - Survival across species: taxonomy.md
      - Life history and yield: fisheries.md
  - Use:
      - Inputs: inputs.md
      - Formats: formats.md
      - Outputs: outputs.md
      - Batches and reproducing: batch.md
      - From R: r.md
      - From Python: python.md
  - Reference:
      - Command line: cli.md
      - Python functions: api.md
      - Warnings: warnings.md
      - Validation: validation.md
      - Architecture: architecture.md
