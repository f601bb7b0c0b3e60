import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
OWN_PACKAGES = SETTINGS["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]


def imported_modules():
    modules = set()
    for package in OWN_PACKAGES:
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Import):
                    modules.update(alias.name.split(".")[0] for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    modules.add(node.module.split(".")[0])
    return modules - sys.stdlib_module_names - set(OWN_PACKAGES)


def names(requirements):
    return {re.match(r"[\w-]+", text)[0].lower().replace("_", "-") for text in requirements}


def test_all_that_the_product_imports_is_declared():
    required = names(SETTINGS["project"]["dependencies"])
    extras = SETTINGS["project"]["optional-dependencies"]
    optional = names(extras["cad"] + extras["postgres"])
    providers = packages_distributions()
    imported = set()
    for module in imported_modules() - {"OCP"}:  # OCP is the kernel that build123d brings.
        imported |= names(providers.get(module, [module]))
    assert "pyserial" in imported  # The search works, also where the two names differ.
    assert imported - optional - required == set()
