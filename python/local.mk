# pip builds the Python package, from pyproject.toml, and `.ci/run python` tests it.
EXTRA_DIST += pyproject.toml python tests/python
