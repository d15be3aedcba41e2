# The hook for planrunner's own code. `.pre-commit-hooks.yaml` has the one for users' plans.
repos:
  - repo: local
    hooks:
      - id: lint
        name: ruff, mypy and import-linter
        entry: python tools/dev.py lint    # in .venv, with the same pinned versions as CI
        language: python
        files: (\.py|pyproject\.toml|constraints\.txt)$
        pass_filenames: false
