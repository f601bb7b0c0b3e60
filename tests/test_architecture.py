"""Rules that import-linter cannot see."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

from metrology.geometry.forms import PROFILE_FORMS

ROOT = Path(__file__).parents[1]
PACKAGES = ("rotorqc", "reports", "gauges", "metrology")
FORM_CLASSES = {"Arcs", "Trochoid"}
# These two make new teeth of a stated form, by fitting or by trying sizes.
MAKERS = {"metrology/outline/identify.py", "metrology/mesh/sweep.py"}
SIZE_KEYS = {key for form in PROFILE_FORMS.values() for key in (size.key for size in form.sizes)}
FORM_WORDS = {*PROFILE_FORMS, *SIZE_KEYS, *(f"inner.{key}" for key in SIZE_KEYS)}


def modules(*packages):
    for package in packages:
        for path in sorted((ROOT / package).rglob("*.py")):
            yield path.relative_to(ROOT).as_posix(), ast.parse(path.read_text("utf-8"))


def is_form_word(node):
    return isinstance(node, ast.Constant) and node.value in FORM_WORDS


def asks_for_the_form(node, may_make_teeth=False):
    match node:
        case ast.ImportFrom(names=names):
            return not may_make_teeth and any(name.name in FORM_CLASSES for name in names)
        case ast.Call(func=ast.Name(id="isinstance"), args=[_, kinds]):
            return any(name in ast.unparse(kinds) for name in FORM_CLASSES)
        case ast.MatchClass(cls=ast.Name(id=name)):
            return name in FORM_CLASSES
        case ast.Call(func=ast.Attribute(attr="get") | ast.Name(id="hasattr"), args=arguments):
            return any(map(is_form_word, arguments[:2]))
        case ast.Compare(left=left, comparators=others):
            return any(map(is_form_word, (left, *others)))
    return False


@pytest.mark.parametrize(
    "code",
    [
        "from metrology.geometry.arcs import Arcs",
        "isinstance(shape, Ring | Trochoid)",
        "'inner.tooth_radius' in rotors.sizes()",
        "sizes.get('eccentricity', 0)",
        "profile.form == 'arcs'",
    ],
)
def test_each_way_of_asking_is_recognised(code):
    assert any(map(asks_for_the_form, ast.walk(ast.parse(code))))


def test_nothing_above_the_profile_asks_which_form_it_has():
    asking = [
        f"{name}:{node.lineno}"
        for name, module in modules(*PACKAGES)
        if not name.startswith("metrology/geometry/")
        for node in ast.walk(module)
        if asks_for_the_form(node, name in MAKERS)
    ]
    assert asking == []


def test_the_mathematics_names_no_command_line_flag():
    naming = [
        f"{name}:{node.lineno}"
        for name, module in modules("metrology")
        for node in ast.walk(module)
        if isinstance(node, ast.Constant) and re.search(r"(?<![\w-])--[a-z]", str(node.value))
    ]
    assert naming == []


def test_a_public_class_name_means_one_thing():
    names = Counter(
        node.name
        for _, module in modules(*PACKAGES)
        for node in module.body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []
