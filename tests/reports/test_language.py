from string import Formatter

import polib
import pytest

from metrology.message import Message, counted
from reports.document.language import LANGUAGES, LOCALE, Translator
from reports.render.pdf import fonts
from rotorqc.storage.codec import pack_phrase, unpack_phrase
from tools.catalogue import phrases, update

each_language = pytest.mark.parametrize("language", LANGUAGES.keys() - {"en"})


def entries(language):
    return polib.pofile(str(LOCALE / f"{language}.po"))


def fields(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name}


@each_language
def test_a_catalogue_has_exactly_the_phrases_in_use(language):
    translated = {(e.msgid, e.msgid_plural) for e in entries(language).translated_entries()}
    assert translated == phrases().keys(), f"run: python -m tools.catalogue {language}"


@each_language
def test_each_translation_keeps_its_fields_and_can_be_printed(language):
    for entry in entries(language):
        for text in entry.msgstr_plural.values() or [entry.msgstr]:
            assert fields(text) == fields(entry.msgid), entry.msgid
            assert fonts.printable(entry.msgid + text) == entry.msgid + text


def test_nested_phrases_are_translated_and_users_text_is_not():
    phrase = Message("{place}: {problem}", place="accept {x}", problem=Message("accept"))
    assert Translator("uk").say(phrase) == "accept {x}: придатний"
    assert Translator("uk")("") == ""


@pytest.mark.parametrize(
    ("n", "english", "ukrainian"),
    [
        (1, "1 more note", "ще 1 примітка"),
        (2, "2 more notes", "ще 2 примітки"),
        (5, "5 more notes", "ще 5 приміток"),
        (11, "11 more notes", "ще 11 приміток"),
        (21, "21 more notes", "ще 21 примітка"),
    ],
)
def test_a_stored_number_gets_the_plural_of_the_readers_language(n, english, ukrainian):
    phrase = unpack_phrase(pack_phrase(counted("{n} more note", "{n} more notes", n=n)))
    assert (Translator("en").say(phrase), Translator("uk").say(phrase)) == (english, ukrainian)


def test_a_note_that_only_an_earlier_release_wrote_still_shows():
    old = "a speck at a contact was taken as dirt, on teeth {teeth}; see that it is no burr"
    assert "4, 5" in (text := Translator("uk").say(unpack_phrase([old, {"teeth": "4, 5"}])))
    assert "speck" not in text
    assert Translator("uk").say(unpack_phrase(["unknown {n}", {"n": 3}])) == "unknown 3"


def test_an_update_keeps_the_translators_work_and_drops_what_is_not_used(tmp_path):
    path = tmp_path / "de.po"
    path.write_text(
        'msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=(n != 1);\\n"\n\n'
        '# checked\nmsgid "accept"\nmsgstr "gut"\n\nmsgid "no such phrase"\nmsgstr "nie"\n',
        "utf-8",
    )
    update(path)
    written = polib.pofile(str(path))
    assert [(e.msgstr, e.tcomment) for e in written.translated_entries()] == [("gut", "checked")]
    assert written.find("{n} more note").msgstr_plural == {0: "", 1: ""}


def test_a_planner_reads_an_error_in_the_language_asked_for(run, write):
    table = write("t.csv", "serial,rotor,position,reading\nA,inner,1,{x}\n")
    english = run("match", "prg22-9-10", table, status=2).stderr
    ukrainian = run("match", "prg22-9-10", table, "--language", "uk", status=2).stderr
    assert english.startswith(f"Error: {table}, line 2")
    assert ukrainian.startswith(f"Помилка: {table}, рядок 2")
    assert "{x}" in ukrainian
