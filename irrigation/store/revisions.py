"""A publication as the exports need it: its version, and what has become of each turn since the day's first."""

from __future__ import annotations

from irrigation.files.exports.report import is_for
from irrigation.files.exports.versions import Revision, Version
from irrigation.store.publications import Publications
from irrigation.store.records import PublicationInfo
from irrigation.store.versions import Promises, histories_of, promises_of


def version_of(
    publications: Publications, publication: PublicationInfo, hydrant: str | None = None, owner: str | None = None
) -> Version:
    """For one grower, a turn that passes to someone else is cancelled, and nothing more of it is told."""
    if publication.version == 1:
        return Version(1, publication.published_at)
    infos = [one for one in publications.versions(publication.district_id, publication.day) if one.id <= publication.id]
    lost = publication.version - len(infos)  # in a restore; a calendar may have seen each of them change a turn
    promised = [
        {name: turn for name, turn in turns.items() if is_for(turn, hydrant, owner)}
        for turns in _unsteady(publications, infos)
    ]
    revisions = {}
    for name, history in histories_of(promised).items():
        if change := history.last_change:
            turn, kept = history.turn, 0 if history.cancelled else len(history.turn.pulses)
            ever = {at: pulse for turns in promised if name in turns for at, pulse in enumerate(turns[name].pulses)}
            revisions[name] = Revision(
                hydrant=turn.hydrant,
                plot=turn.plot,
                owner=turn.owner,
                sequence=history.sequence + lost,
                changed_at=infos[history.changed_in - 1].published_at,
                was=change.before.times if change.before else "",
                cancelled=history.cancelled,
                withdrawn={at: pulse for at, pulse in ever.items() if at >= kept},
            )
    return Version(publication.version, publication.published_at, revisions, infos[0].published_at)


def _unsteady(publications: Publications, infos: list[PublicationInfo]) -> list[Promises]:
    """By version: the turns that are not the same in all of them.

    They are few, and the last version's result keeps them, so a feed need not hold every earlier schedule in memory.
    """
    known = vars(publications.result(infos[-1].id)).setdefault("_unsteady", {})
    if (key := tuple(info.id for info in infos)) not in known:
        each = [promises_of(publications.result(info.id), info.day) for info in infos]
        steady = {name for name, turn in each[0].items() if all(turns.get(name) == turn for turns in each[1:])}
        known[key] = [{name: turn for name, turn in turns.items() if name not in steady} for turns in each]
    return known[key]
