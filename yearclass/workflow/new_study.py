"""What a new study's folder starts with: templates, a launcher, or the sample data."""

import shlex
import shutil
import sys
from importlib.resources import files
from pathlib import Path

from yearclass.errors import DataError
from yearclass.outputs import write_text
from yearclass.schemas.kinds import KINDS

_LAUNCHER = "Open yearclass"
_SELDOM_KEPT = (
    "fork_length_mm",
    "standard_length_mm",
    "total_count",
    "dated_to",
    "datum",
    "age_plus",
    "shift_hours",
    "probability",
    "wait_minutes",
    "car_minutes",
)


def init(folder: Path) -> list[Path]:
    """Writes the templates that are not there yet."""
    texts = {"study.toml": files("yearclass.schemas").joinpath("study.toml").read_text(encoding="utf-8")}
    for kind in KINDS.values():
        header = [field.name for field in kind.fields if field.name not in ("annuli", "month", *_SELDOM_KEPT)]
        header += [f"annulus_{n}" for n in range(1, 11)] if kind.name == "scale_readings" else []
        texts[f"{kind.name}.csv"] = ",".join(header) + "\n"
    folder.mkdir(parents=True, exist_ok=True)
    new = [folder / name for name in texts if not (folder / name).exists()]
    for path in new:
        path.write_text(texts[path.name], encoding="utf-8")
    return new


def write_launcher(folder: Path) -> Path:
    """A file that opens the study in the browser at a double click, with the Python that is running now."""
    if sys.platform == "win32":
        python = sys.executable.replace("%", "%%")
        lines = ["@echo off", "chcp 65001 >nul", f'"{python}" -P -m yearclass app "%~dp0."', "if errorlevel 1 pause"]
        path = folder / f"{_LAUNCHER}.bat"
    else:
        lines = ["#!/bin/sh", f'exec {shlex.quote(sys.executable)} -P -m yearclass app "$(dirname "$0")"']
        path = folder / f"{_LAUNCHER}.{'command' if sys.platform == 'darwin' else 'sh'}"
    write_text(path, "\n".join([*lines, ""]))
    path.chmod(0o755)
    return path


def copy_sample_data(folder: Path) -> None:
    """Never among a user's own records, and never over an edited copy."""
    package = Path(__file__).parent.parent
    source = package / "sample_data" if (package / "sample_data").is_dir() else package.parent / "sample_data"
    if (
        folder.exists()
        and not (folder / "simulated_lake").is_dir()
        and any(not path.name.startswith((".", _LAUNCHER)) for path in folder.iterdir())
    ):
        raise DataError(
            f'"{folder}" holds other files, and simulated records must not mix with them. Name a new folder.'
        )
    for path in filter(Path.is_file, source.rglob("*")):
        copy = folder / path.relative_to(source)
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
