"""An export as a job."""

from __future__ import annotations

from irrigation.files.exports import FORMATS_WITH_REASONS, Version, export
from irrigation.files.exports.report import reasons_for
from irrigation.scheduling import Result
from irrigation.store import Store
from irrigation.store.exports import ExportedFile
from irrigation.store.revisions import version_of

QUICK_REQUESTS = 300


def is_long(result: Result, format: str) -> bool:
    """Whether a page should queue this export, and not make it inside its own request."""
    return len(result.district.requests) > QUICK_REQUESTS or (format in FORMATS_WITH_REASONS and bool(result.unserved))


def make_file(store: Store, run_id: int) -> ExportedFile:
    result, day, options = store.exports.source(run_id)
    options["version"] = Version()
    if publication_id := options.pop("publication", None):
        whose = options.get("hydrant") or None, options.get("owner") or None
        options["version"] = version_of(store.publications, store.publications.get(publication_id), *whose)
    if options["format"] in FORMATS_WITH_REASONS:
        options["reasons"] = reasons_for(result)
    return ExportedFile.of(*export(result, day=day, **options))
