"""Imports run one way, and a command imports only what it uses."""

import ast
import subprocess
import sys

import yearclass
from tests.support import ROOT
from yearclass.schemas.species import shipped

PACKAGE = ROOT / "yearclass"
# Each part may import those after it. Parts in one tuple know nothing of each other.
LAYERS = (
    ("__init__", "__main__"),
    ("cli",),
    ("terminal", "app"),
    ("study", "calculators"),
    ("workflow",),
    ("report",),
    ("pipeline",),
    ("simulators", "generator"),
    ("database",),
    ("schemas",),
    ("messages", "outputs", "errors"),
)
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
# What the folders of `pipeline` may import of it, and of the simulators.
WITHIN_PIPELINE = {
    "estimators": {"estimators"},
    "ingest": {"ingest"},
    "stages": {"stages", "estimators"},
    "parameters": {"parameters", "stages", "estimators", "simulators"},
    "management": {"management", "stages", "estimators"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def own_imports():
    """The parts of each module's name, with those of each name of the package that it imports."""
    for path in PACKAGE.rglob("*.py"):
        module = path.relative_to(PACKAGE).with_suffix("").parts
        yield from ((module, name[1:]) for name in imports(path) if name[0] == "yearclass")


def test_imports_run_one_way():
    for module, imported in own_imports():
        assert imported[0] == module[0] or DEPTH[imported[0]] > DEPTH[module[0]], (module, imported)
        if module[0] == "pipeline" and module[1] in WITHIN_PIPELINE and imported[0] in ("pipeline", "simulators"):
            part = imported[1] if imported[0] == "pipeline" else imported[0]
            assert part in WITHIN_PIPELINE[module[1]], (module, imported)


def test_estimators_simulators_and_the_content_of_reports_know_no_database():
    for module, imported in own_imports():
        is_report_content = module[0] == "report" and module[1] != "gather"
        if is_report_content or module[0] in ("simulators", "generator") or "estimators" in module:
            assert imported[0] != "database" and "gather" not in imported, (module, imported)
        if is_report_content:
            assert imported[0] != "pipeline", (module, imported)


def test_estimators_know_only_arrays():
    for path in (PACKAGE / "pipeline" / "estimators").glob("*.py"):
        assert not {name[0] for name in imports(path)} & {"duckdb", "polars", "pathlib", "logging"}, path


def test_help_and_query_import_nothing_heavy(sample):
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from yearclass.cli import main; main()"
    heavy = {"pandas", "pandera", "scipy", "statsmodels", "matplotlib", "pyarrow"}
    for arguments, also in (
        (["--help"], {"polars", "duckdb", "numpy"}),
        (["query", "select 1", "--db", str(sample.db)], set()),
    ):
        done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True)
        assert "yearclass.cli" in done.stdout and not (heavy | also) & set(done.stdout.split())


def test_the_public_names_exist_and_the_species_table_is_whole():
    assert all(callable(getattr(yearclass, name)) for name in yearclass.__all__)
    aliases = [alias.casefold() for name, one in shipped().items() for alias in (name, *one.aliases)]
    assert len(shipped()) >= 40 and len(aliases) == len(set(aliases))
    assert all(max(one.sizes_mm, default=0) < one.max_length_mm for one in shipped().values())
