"""The parts of a column's name: its words, its number among others like it, and its unit."""

import re
import unicodedata

_SUFFIX = re.compile(r"[\s_.]+((?:rad|deg)(?:[_/]?p?s)?|dps|m[_/]?p?s\^?2|g|[mun]s|s|sec)$")
_BRACKET = re.compile(r"(?:\s+|(?![\[(]\d+[\])]))[\[(]([^\])]*)[\])]$")
_LAST_NUMBER = re.compile(r"(.*?)([0-9]{1,6})([^0-9]*)", re.DOTALL)


class Title:
    """For "/Arm/q[3] (deg)": the path arm/q_3, the family arm/q, the number 3 and the unit deg."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.name, self.unit = _without_unit(
            unicodedata.normalize("NFKC", text).casefold().strip(" '\u200b")
        )
        self.path = self.family = path_of(self.name)
        self.number: int | None = None
        self.array_unit: str | None = None
        """The unit in a name such as gyro_dps[0]."""
        if found := _LAST_NUMBER.fullmatch(self.name):
            before, after = found[1].rstrip("[(/"), found[3].lstrip("])")
            family, unit = _without_unit(f"{before}_{after}".rstrip("_"))
            self.family, self.number, self.array_unit = path_of(family), int(found[2]), unit


def path_of(name: str) -> str:
    """Return a name's words in lower case, joined by "/" where it has that and else by "_"."""
    folders = (re.findall(r"[^\W_]+", folder) for folder in name.casefold().split("/"))
    return "/".join("_".join(words) for words in folders if words)


def flat(path: str) -> str:
    """Return a path with all its words joined by "_"."""
    return path.replace("/", "_")


def _without_unit(name: str) -> tuple[str, str | None]:
    found = _BRACKET.search(name) or _SUFFIX.search(name)
    return (name[: found.start()], found[1].strip()) if found else (name, None)
