"""Print each dependency in pyproject.toml at its lower bound, as a requirements file.

Usage: python .ci/lowest.py [EXTRA…]
"""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
requirements = list(project["dependencies"])
for extra in sys.argv[1:]:
    requirements += project["optional-dependencies"][extra]
for requirement in requirements:
    match = re.fullmatch(r"([\w.\[\]-]+)>=([\d.]+)(,.*)?", requirement)
    if not match:
        sys.exit(f"pyproject.toml: {requirement} has no lower bound. Write it as name>=version.")
    print(f"{match[1]}=={match[2]}")
