"""The message catalogues. English is the key; `locale/<language>/*.toml` holds the rest."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from metrology.message import Message

LANGUAGES = {"en": "English", "uk": "Українська"}


@cache
def catalogue(language: str) -> dict[str, str]:
    folder = Path(__file__).parent / "locale" / language
    entries: dict[str, str] = {}
    for path in sorted(folder.glob("*.toml")):
        entries |= tomllib.loads(path.read_text("utf-8"))
    return entries


@dataclass(frozen=True)
class Translator:
    language: str = "en"

    def __call__(self, template: str, /, **values: object) -> str:
        """Translate one of the program's own phrases, and fill in its values."""
        text = catalogue(self.language).get(template, template)
        return text.format(
            **{k: self.say(v) if isinstance(v, str) else v for k, v in values.items()}
        )

    def say(self, text: str) -> str:
        """Translate a Message. Any other text is a user's, and stays as it is."""
        return self(text.template, **text.values) if isinstance(text, Message) else text


ROTOR_WORDS = {"inner": Message("inner"), "outer": Message("outer")}
