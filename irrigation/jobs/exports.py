"""An export as a job."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Any

from irrigation.files.exports import FORMATS_WITH_REASONS, Export, Version, export, export_week
from irrigation.files.exports.report import reasons_for
from irrigation.scheduling import Result
from irrigation.store import Store
from irrigation.store.exports import WEEK, ExportedFile
from irrigation.store.revisions import version_of

QUICK_REQUESTS = 300


def is_long(result: Result, format: str) -> bool:
    """Whether a page should queue this export, and not make it inside its own request."""
    return len(result.district.requests) > QUICK_REQUESTS or (format in FORMATS_WITH_REASONS and bool(result.unserved))


def make_file(store: Store, run_id: int) -> ExportedFile:
    result, day, options = store.exports.source(run_id)
    if options["format"] != WEEK:
        return ExportedFile.of(*export_day(store, result, day, **options))
    results, versions, publications = {}, {}, store.publications
    for ahead, (digest, publication_id) in enumerate(options["days"]):
        results[day + timedelta(days=ahead)] = store.cache.get(digest, Result) if digest else None
        if publication_id:
            versions[day + timedelta(days=ahead)] = version_of(publications, publications.get(publication_id))
    return ExportedFile.of(*export_week(results, language=options["language"], versions=versions))


def export_day(
    store: Store, result: Result, day: date, format: str, publication: int | None = None, **options: Any
) -> Export:
    """With the reasons for those unserved, and the version if it is that of a `publication`."""
    version, whose = Version(), (options.get("hydrant") or None, options.get("owner") or None)
    if publication:
        version = version_of(store.publications, store.publications.get(publication), *whose)
    reasons = reasons_for(result) if format in FORMATS_WITH_REASONS else None
    return export(result, format, day=day, version=version, reasons=reasons, **options)
