"""Users' text, made harmless for each place it is written to."""

import re

from anyascii import anyascii

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Where the list separator is a semicolon, a spreadsheet starts a new cell inside ours.
_BEFORE_FORMULA = re.compile(r"^(?=[\t\r\n])|(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+@-])")
_LONGEST_NAME_PART = 24


def file_name_part(text: str) -> str:
    """Any script as ASCII letters, digits and hyphens, which every file system and cockpit unit takes.

    >>> file_name_part("../Čmelák Z-37"), file_name_part("Ан-2"), file_name_part("?")
    ('Cmelak-Z-37', 'An-2', 'aircraft')
    """
    return "-".join(re.findall("[A-Za-z0-9]+", anyascii(text)))[:_LONGEST_NAME_PART].rstrip("-") or "aircraft"


def printable(text: str) -> str:
    """Replaces the characters that XML cannot hold, even escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)


def spreadsheet_text(text: str) -> str:
    """A cell that a spreadsheet will not run as a formula.

    >>> spreadsheet_text("=1+1"), spreadsheet_text("north")
    ("'=1+1", 'north')
    """
    return _BEFORE_FORMULA.sub("'", printable(text))
