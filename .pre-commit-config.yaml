# `pre-commit install` turns these on. They run the locked tools in .venv, as `make test` does.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff and import-linter
        entry: make --silent lint
        language: system
        files: \.py$|^pyproject\.toml$|^\.importlinter$
        pass_filenames: false
      - id: type
        name: mypy
        entry: make --silent type
        language: system
        files: ^src/.*\.py$
        pass_filenames: false
