"""Screening a run's series on reading, and tying each warning to the sites that it concerns."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tailcast.errors import TailcastError
from tailcast.record.arrays import Ints
from tailcast.record.faults import faults_of
from tailcast.record.listing import MOST_REMARKS, capped
from tailcast.record.parts import Part
from tailcast.record.pieces import Piece
from tailcast.record.record import (
    BLOCK_VALUES,
    HELD_VALUES,
    NO_SITE,
    Fault,
    Record,
    SiteWarning,
    by_kind,
)
from tailcast.record.remarks import Options, Remarks
from tailcast.record.watch import spread
from tailcast.runs.missing import is_at_hand

MOST_LISTED = 2 * HELD_VALUES  # stored, of a list that is screened whole: in two readings at most
_GRID_CELLS = 4


def screen(record: Record, parts: Sequence[Part], options: Options) -> Record:
    """The record with each kind of fault in its series named once.

    A gauge's faults are its own, so all of a list are looked at. A grid, or a list too long for
    that, is watched at the sites that a target chooses; what a few show now is only for display.
    """
    sites = np.unique(np.concatenate([piece.columns for piece in record.pieces]))
    sites, members, is_small = sites[sites >= 0], len(record.members), is_at_hand(parts)
    is_long = (
        any(p.stored for p in record.pieces)
        and members * record.time.length * len(sites) > MOST_LISTED
    )
    may_guess = not is_small and options.get("missing_values") is None
    record = replace(
        record, needs_watching=record.sites.is_grid or is_long, may_hold_codes=may_guess
    )
    if record.needs_watching:
        sites, members = spread(sites, _GRID_CELLS * is_small), 1
    found = [fault for member in range(members) for fault in _faults(record, member, sites)]
    return replace(
        record,
        site_warnings=tuple(
            (record.naming(template, places), template, () if record.needs_watching else places)
            for template, places in by_kind(found).items()
        ),
    )


def _faults(record: Record, member: int, sites: Ints) -> Iterator[Fault]:
    width = -(-(HELD_VALUES if record.pieces[0].stored else BLOCK_VALUES) // record.time.length)
    for first in range(0, len(sites), width):
        group = sites[first : first + width]
        blocks = []  # so that two groups are never held at once
        try:
            blocks = list(record.blocks(member, group))
        except TailcastError:  # an infinite value, which matters only if its site is chosen
            continue
        for column, site in enumerate(group.tolist()):
            yield from faults_of(record, site, np.concatenate([b[:, column] for b in blocks]))


def with_remarks(record: Record, pieces: Sequence[Piece], remarks: Remarks) -> Record:
    """A warning concerns the sites that it names, or those of the file that it begins with."""
    held = defaultdict[str, set[int]](set)
    for piece in pieces if len({piece.origin for piece in pieces}) > 1 else ():
        held[piece.origin].update(piece.columns.tolist() * (not record.sites.is_grid))
    index = {name: site for site, name in enumerate(record.sites.labels)}
    general, tied = [], list[SiteWarning]()
    for text in dict.fromkeys(remarks.warnings):
        origin = max(filter(text.startswith, held), key=len, default="")
        named = remarks.sites_of.get(text, ())
        sites = {index.get(name, NO_SITE) for name in named} or held.get(origin, set())
        if 0 < len(sites) < len(record.sites) or NO_SITE in sites:
            template = text.replace("{", "{{").replace("}", "}}")
            tied.append((text, template, tuple((site, "") for site in sorted(sites))))
        else:
            general.append(text)
    tied = [*record.site_warnings, *tied]
    shown = capped(text for text, _, _ in tied)
    tied += [(text, "", ()) for text in shown[MOST_REMARKS:]]  # the count of those not shown
    return replace(
        record,
        notes=capped(remarks.notes),
        warnings=(*capped(general), *shown),
        site_warnings=tuple(tied),
    )
