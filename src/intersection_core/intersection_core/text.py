"""Users' text, made safe to print."""


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would obey."""
    return "".join(character if character.isprintable() else "?" for character in text)
