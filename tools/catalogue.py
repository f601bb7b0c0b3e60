"""Brings a gettext catalogue up to date with the code: python -m tools.catalogue uk

A new phrase gets an empty translation, and one that is no longer used is removed. For a new
language the file is made.
"""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import polib
from jinja2 import Environment, nodes

from reports.document.language import LOCALE

ROOT = Path(__file__).parents[1]
PACKAGES = ("rotorqc", "reports", "gauges", "metrology")
SAYERS = ("Message", "t", "translator()")
COUNTERS = ("counted",)

Phrase = tuple[str, str]  # the English text, and its plural or ""


def _in_python(text: str) -> Iterator[Phrase]:
    for call in ast.walk(ast.parse(text)):
        if isinstance(call, ast.Call) and call.args and isinstance(call.args[0], ast.Constant):
            name = ast.unparse(call.func)
            if name in SAYERS:
                yield call.args[0].value, ""
            elif name in COUNTERS:
                yield call.args[0].value, call.args[1].value


def _in_page(text: str) -> Iterator[Phrase]:
    for call in Environment(autoescape=True).parse(text).find_all(nodes.Call):
        if (
            isinstance(call.node, nodes.Name)
            and call.args
            and isinstance(call.args[0], nodes.Const)
        ):
            if call.node.name in SAYERS:
                yield call.args[0].value, ""
            elif call.node.name in COUNTERS:
                yield call.args[0].value, call.args[1].value


def phrases() -> dict[Phrase, list[str]]:
    """Every phrase that has words to translate, with the files that use it."""
    found: dict[Phrase, list[str]] = {}
    for package in PACKAGES:
        for pattern, reader in (("*.py", _in_python), ("*.html", _in_page)):
            for path in sorted((ROOT / package).rglob(pattern)):
                for phrase in dict.fromkeys(reader(path.read_text("utf-8"))):
                    if re.search("[A-Za-z]", re.sub("{.*?}", "", phrase[0])):
                        found.setdefault(phrase, []).append(path.relative_to(ROOT).as_posix())
    return found


def _new_catalogue(language: str) -> polib.POFile:
    catalogue = polib.POFile()
    catalogue.metadata = {
        "Project-Id-Version": "rotorqc",
        "Language": language,
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
        "Plural-Forms": "nplurals=2; plural=(n != 1);",
    }
    return catalogue


def update(path: Path) -> polib.POFile:
    """Write the catalogue again. Translations, and the translator's comments and marks, stay."""
    catalogue = polib.pofile(str(path)) if path.exists() else _new_catalogue(path.stem)
    forms = int(re.findall(r"nplurals=(\d+)", catalogue.metadata["Plural-Forms"])[0])
    known = {(entry.msgid, entry.msgid_plural): entry for entry in catalogue}
    catalogue.clear()
    for (text, plural), files in phrases().items():
        entry = known.get((text, plural)) or polib.POEntry(msgid=text, msgid_plural=plural)
        if plural:
            entry.msgstr_plural = {n: entry.msgstr_plural.get(n, "") for n in range(forms)}
        if "{" in text and "python-brace-format" not in entry.flags:
            entry.flags.append("python-brace-format")
        entry.occurrences = [(file, "") for file in files]
        catalogue.append(entry)
    catalogue.wrapwidth = 0
    path.write_text(str(catalogue), "utf-8", newline="\n")
    return catalogue


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for untranslated in update(LOCALE / f"{sys.argv[1]}.po").untranslated_entries():
        print("To translate:", untranslated.msgid)
