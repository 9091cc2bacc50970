"""Building parameter sets from the estimates."""

from yearclass.database import reading
from yearclass.database.connection import Database
from yearclass.errors import DataError
from yearclass.messages import log
from yearclass.pipeline.parameters import versions
from yearclass.pipeline.parameters.build import build
from yearclass.simulators import misfit
from yearclass.workflow import assumptions, staleness
from yearclass.workflow.estimating import remake_estimates


def build_set(db: Database, recipe: str) -> versions.Version:
    if db.value("select stale or estimated_at is null from study") or staleness.made_by_earlier_release(db):
        log.info("The estimates are stale or missing, so they are made first.")
        remake_estimates(db)
    else:
        staleness.tell_changed_files(db)
    with db.transaction():
        version, is_new = versions.save(db, build(db, recipe), recipe)
    log.info(f"Built the parameter set {version}." if is_new else f"The parameter set {version} is unchanged.")
    assumptions.tell_of_set(version.parameters, in_full=True)
    for note in misfit.notes(version.parameters):
        log.warning(note.sentence())
    return version


def rebuild_sets(db: Database, only: str | None = None) -> None:
    """Applies one set's recipe, or that of every built set. A set that fails does not stop the others."""
    names = [only] if only else reading.parameter_sets(db)["parameter_set"].unique(maintain_order=True)
    failures = []
    for version in [versions.find(db, name) for name in names]:
        try:
            if version.recipe:
                build_set(db, version.recipe)
            elif only:
                raise DataError("it was imported, so it has no recipe.")
        except DataError as error:
            failures.append(f"{version} stays as it is: {error}")
    if failures:
        raise DataError("\n".join(failures))
