"""Saying phrases in the reader's language. `reports/locale` has the gettext catalogues."""

from dataclasses import dataclass
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

from metrology.message import Message

LANGUAGES = {"en": "English", "uk": "Українська"}
LOCALE = Path(__file__).parents[1] / "locale"


@dataclass(frozen=True)
class _Catalogue:
    """`counted` leads from either English form of a counted phrase to its singular and plural."""

    translations: NullTranslations
    counted: dict[str, tuple[str, str]]

    def template(self, english: str, n: object) -> str:
        if english in self.counted and isinstance(n, int):
            return self.translations.ngettext(*self.counted[english], n)
        return english and self.translations.gettext(english)  # "" is the key of the header


@cache
def _catalogue(language: str) -> _Catalogue:
    """The .po file is compiled as it is read, so that a corrected one needs no other step."""
    if language == "en":
        return _Catalogue(NullTranslations(), {})
    import polib

    entries = polib.pofile(str(LOCALE / f"{language}.po"), encoding="utf-8")
    forms = [(entry.msgid, entry.msgid_plural) for entry in entries if entry.msgid_plural]
    return _Catalogue(
        GNUTranslations(BytesIO(entries.to_binary())),
        {english: both for both in forms for english in both},
    )


@dataclass(frozen=True)
class Translator:
    language: str = "en"

    def __call__(self, template: str, /, **values: object) -> str:
        """Translate one of the program's own phrases, and fill in its values."""
        text = _catalogue(self.language).template(template, values.get("n"))
        return text.format(
            **{k: self.say(v) if isinstance(v, str) else v for k, v in values.items()}
        )

    def say(self, text: str) -> str:
        """Translate a Message. Any other text is a user's, and stays as it is."""
        return self(text.template, **text.values) if isinstance(text, Message) else text


ROTOR_WORDS = {"inner": Message("inner"), "outer": Message("outer")}
