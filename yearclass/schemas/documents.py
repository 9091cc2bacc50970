"""Reading the TOML files that people write by hand, with errors in their terms."""

import codecs
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from yearclass.errors import DataError

MAX_BYTES = 5_000_000
_MOST_PROBLEMS = 8  # that one message lists
_KEYS: set[str] = set()  # of every section, to suggest one for a mistyped key


class Section(BaseModel):
    """A table of a TOML file. An unknown key is an error, since it is usually a mistyped one."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        _KEYS.update(cls.__annotations__)


Model = TypeVar("Model", bound=Section)


def read_text(path: Path) -> str:
    """The text of a small file, however Notepad saved it, and with the no-break spaces of a pasted example."""
    if path.stat().st_size > MAX_BYTES:
        raise DataError(f"{path.name} is larger than {MAX_BYTES // 10**6} MB, too large for a TOML file.")
    data = path.read_bytes()
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    return text.replace("\xa0", " ").replace("\r\n", "\n").replace("\r", "\n")


def parse(model: type[Model], text: str, where: str) -> Model:
    try:
        return validate(model, tomllib.loads(text), where)
    except tomllib.TOMLDecodeError as error:
        raise DataError(
            f'{where}: {error}. Text needs straight quotes ("Blue Lake"), and numbers a decimal point.'
        ) from None


def validate(model: type[Model], content: dict[str, Any], where: str) -> Model:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        lines = dict.fromkeys(f"{where}: {_explain(problem)}" for problem in error.errors()[:_MOST_PROBLEMS])
        raise DataError("\n".join(lines)) from None


def _explain(problem: Any) -> str:
    parts = [f"#{part + 1}" if isinstance(part, int) else part for part in problem["loc"]]
    place = ".".join(part for part in parts if "[" not in part and not part.startswith("constrained"))
    if problem["type"] == "extra_forbidden":
        if parts[-1] in _KEYS:
            return f"{place} is not a known key. Is it under the right heading?"
        near = get_close_matches(parts[-1], _KEYS, n=1)
        hint = f' Did you mean "{near[0]}"?' if near else ""
        return f"{place} is not a known key.{hint}"
    if problem["type"] == "missing":
        return f"{place} is missing."
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
    typed_value = "" if isinstance(problem["input"], dict | list) else f" (found {problem['input']!r})"
    return f"{place}: {message}{typed_value}.".removeprefix(": ")
