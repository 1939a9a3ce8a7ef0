"""The text of a settings file, as editors save it and as it is pasted from a web page."""

import codecs
import re
from pathlib import Path


def read_settings_text(path: Path) -> str:
    """Return text that a YAML or JSON parser takes, with the file's own line numbers."""
    data = path.read_bytes()
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        # Every key is ASCII. Another code page's bytes are a comment, or a name that fits nothing.
        text = data.decode("cp1252", "replace")
    # YAML forbids no-break spaces after a key, and tabs after a value.
    return re.sub(r"(?<=\S)[ \t]*\t", " ", text.replace("\xa0", " "))
