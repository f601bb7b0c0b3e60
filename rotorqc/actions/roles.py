"""What each role may do."""

from dataclasses import dataclass
from typing import Literal

from metrology.message import Message

Right = Literal[
    "measure", "import at gauge", "import", "assemble", "hold", "void", "plan", "manage"
]
MANAGER = "quality-manager"
ROLE_WORDS = {
    "inspector": Message("inspector"),
    "planner": Message("planner"),
    MANAGER: Message("quality manager"),
}
_RIGHTS: dict[str, tuple[Right, ...]] = {
    "inspector": ("measure", "import at gauge", "assemble", "hold", "void"),
    "planner": ("plan", "import", "import at gauge", "assemble", "hold"),
}


@dataclass(frozen=True)
class User:
    """A person who can sign in."""

    name: str
    role: str
    password_hash: str = ""

    def may(self, right: Right) -> bool:
        """Return whether the user's role has this right. The quality manager has every right."""
        return self.role == MANAGER or right in _RIGHTS.get(self.role, ())
