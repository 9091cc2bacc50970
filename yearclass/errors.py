"""The two ways in which a request fails, and the wording that their messages share."""

import re
import shlex
import sys
from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES = 12  # that a message lists


class DataError(Exception):
    """A file, the database or a parameter set has a problem. The message says where, and how to mend it."""


class UsageError(ValueError):
    """The call itself is wrong: an unknown name, a missing option, an impossible value."""


def choose(typed: str, known: Iterable[str], what: str, error: type[Exception] = UsageError) -> str:
    """The known name that was typed, whatever its letter case; otherwise an error with the nearest match."""
    names = list(known)
    folded = {name.casefold(): name for name in names}
    if typed in names:
        return typed
    if typed.casefold() in folded:
        return folded[typed.casefold()]
    containing = [name for name in folded if typed.casefold() in name]
    near = get_close_matches(typed.casefold(), folded, n=1) or containing
    if near:
        raise error(f'There is no {what} "{typed}". Did you mean "{folded[near[0]]}"?')
    choices = f"Choose from: {listing(names, most=_MOST_CHOICES)}." if names else "There are none yet."
    raise error(f'There is no {what} "{typed}". {choices}')


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    texts = [str(value) for value in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def plural(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    """As one word of a suggested command."""
    text = str(text)
    if re.fullmatch(r"[\w./=+:-]+", text):
        return text
    return _for_windows(text) if sys.platform == "win32" else _for_posix(text)


def _for_posix(text: str) -> str:
    """Inside double quotes a shell would still act on $, ` and !, and on some backslashes."""
    return shlex.quote(text) if re.search(r'[$`!"]|\\$|\\\\', text) else f'"{text}"'


def _for_windows(text: str) -> str:
    """The Command Prompt knows only double quotes. Inside them PowerShell would act on $ and `, and gets its own."""
    if re.search(r"[$`]", text):
        return "'" + text.replace("'", "''") + "'"
    doubled = re.sub(r"\\+$", lambda ending: 2 * ending[0], text)  # or it would escape the closing quote
    return '"' + doubled.replace('"', '""') + '"'
