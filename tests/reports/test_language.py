import ast
import re
from pathlib import Path
from string import Formatter

from metrology.message import Message
from reports.language import Translator, catalogue
from reports.pdf import fonts

ROOT = Path(__file__).parents[2]


def phrases():
    found = {}
    for package in ("rotorqc", "reports", "gauges", "metrology"):
        for path in sorted((ROOT / package).rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Call) and ast.unparse(node.func) in (
                    "Message",
                    "t",
                    "translator()",
                ):
                    for literal in node.args[:1]:
                        if isinstance(literal, ast.Constant):
                            found.setdefault(literal.value, path)
        for path in sorted((ROOT / package).rglob("*.html")):
            for phrase in re.findall(r'\bt\("([^"]*)"', path.read_text("utf-8")):
                found.setdefault(phrase, path)
    return {
        phrase: path
        for phrase, path in found.items()
        if re.search("[A-Za-z]", re.sub("{.*?}", "", phrase))
    }


def fields(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name}


def test_the_ukrainian_catalogue_has_exactly_the_phrases_in_use():
    assert catalogue("uk").keys() == phrases().keys()


def test_each_translation_keeps_its_fields_and_can_be_printed():
    for english, ukrainian in catalogue("uk").items():
        assert fields(ukrainian) == fields(english), english
        assert fonts.printable(english + ukrainian) == english + ukrainian


def test_nested_phrases_are_translated_and_users_text_is_not():
    phrase = Message("{place}: {problem}", place="accept {x}", problem=Message("accept"))
    assert Translator("uk").say(phrase) == "accept {x}: придатний"
