# The quick checks, before each commit: `pre-commit install`. They use the tools of the active
# environment, so that they agree with CI.
repos:
  - repo: local
    hooks:
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^(src|cli|app)/.*\.py$
        pass_filenames: false
      - id: layers
        name: the order of the layers
        entry: lint-imports
        language: system
        files: ^(src|cli|app)/.*\.py$
        pass_filenames: false
