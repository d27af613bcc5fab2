"""The index that every rival keeps: for each region, a list of vehicles and their arrival times.

A list is one stretch of `entries`, and moves to a stretch twice as long when it fills. Each entry
has a ticket that knows where it is, and a vehicle's tickets form a chain, so nothing is searched
for in order to remove it.
"""

from typing import Annotated

import numpy as np

from geoprune.compiled import Record, Rows, inlined, kernel, rows_of
from geoprune.compiled.heap import Heap, pop, push, resized

_LIST = rows_of(first=np.int32, size=np.int32, room=np.int32)
_ENTRY = rows_of(arrival_ms=np.int64, vehicle=np.int32, ticket=np.int32)
_TICKET = rows_of(until_ms=np.int64, region=np.int32, place=np.int32, next=np.int32)
_FIRST_ROOM = 4
_NONE = -1


class Lists(Record):
    """Check `has_room` before enrolling, and `grow` if it fails."""

    by_arrival: int
    """Whether each list is kept in order of arrival."""
    lists: Annotated[Rows, _LIST]
    entries: Annotated[Rows, _ENTRY]
    entries_used: int
    size: int
    tickets: Annotated[Rows, _TICKET]
    tickets_used: int
    free_ticket: int
    first_ticket: Annotated[Rows, np.dtype(np.int32)]
    """By vehicle: the ticket that lapses first."""
    lapses: Heap
    """Watched vehicles by when their first ticket lapses, among stale ones."""
    wanted: int
    writes: int

    def __init__(self, regions: int, vehicles: int, *, by_arrival: bool = False) -> None:
        self.by_arrival, self.free_ticket = int(by_arrival), _NONE
        self.lists = np.zeros(regions, _LIST)
        self.entries, self.tickets = np.empty(0, _ENTRY), np.empty(0, _TICKET)
        self.first_ticket = np.full(vehicles, _NONE, np.int32)
        self.lapses = Heap(0)

    def grow(self) -> None:
        """Make twice the room that `has_room` last asked about."""
        entries, tickets, lapses = _room_needed(self)
        self.entries = resized(self.entries, self.entries_used, 2 * entries)
        self.tickets = resized(self.tickets, self.tickets_used, 2 * tickets)
        self.lapses.reserve(2 * lapses)

    @property
    def nbytes(self) -> int:
        """What has been in use. Spare room is never touched, and so takes no memory."""
        used = self.entries_used * _ENTRY.itemsize + self.tickets_used * _TICKET.itemsize
        return used + self.lists.nbytes + self.first_ticket.nbytes + 16 * self.lapses.size


@kernel
def _room_needed(lists: Lists) -> tuple[int, int, int]:
    # However often a list doubles, its stretches add up to under four times its size.
    stretches = 4 * (lists.size + lists.wanted) + _FIRST_ROOM * len(lists.lists)
    return lists.entries_used + stretches, lists.tickets_used + lists.wanted, lists.lapses.size + 1


@inlined
def has_room(lists: Lists, count: int) -> bool:
    """Whether this many entries can be enrolled, and one vehicle watched."""
    lists.wanted = count
    entries, tickets, lapses = _room_needed(lists)
    return (
        entries <= len(lists.entries)
        and tickets <= len(lists.tickets)
        and lapses <= len(lists.lapses.keys)
    )


@inlined
def span(lists: Lists, region: int) -> slice:
    """The part of `entries` that is the region's list."""
    own = lists.lists[region]
    return slice(own.first, own.first + own.size)


@inlined
def first_region(lists: Lists, vehicle: int) -> int:
    """The region of the vehicle's first ticket, or -1 if it is on no list."""
    ticket = lists.first_ticket[vehicle]
    return _NONE if ticket == _NONE else lists.tickets[ticket].region


@kernel
def enrol(lists: Lists, vehicle: int, region: int, arrival_ms: int, until_ms: int) -> None:
    """Add an entry. Enrol a vehicle's entries from the last to lapse back to the first."""
    own, entries = lists.lists[region], lists.entries
    if own.size == own.room:
        for place in range(own.size):
            entries[lists.entries_used + place] = entries[own.first + place]
        own.first, own.room = lists.entries_used, max(2 * own.room, _FIRST_ROOM)
        lists.entries_used += own.room
    place = own.size
    while lists.by_arrival and place and entries[own.first + place - 1].arrival_ms > arrival_ms:
        _move(lists, own.first, place - 1, place)
        place -= 1
    number = lists.free_ticket
    if number == _NONE:
        number = lists.tickets_used
        lists.tickets_used += 1
    else:
        lists.free_ticket = lists.tickets[number].next
    ticket, entry = lists.tickets[number], entries[own.first + place]
    ticket.until_ms, ticket.region, ticket.place = until_ms, region, place
    ticket.next, lists.first_ticket[vehicle] = lists.first_ticket[vehicle], number
    entry.arrival_ms, entry.vehicle, entry.ticket = arrival_ms, vehicle, number
    own.size += 1
    lists.size += 1
    lists.writes += 1


@inlined
def withdraw(lists: Lists, vehicle: int) -> None:
    """Take the vehicle off every list."""
    while lists.first_ticket[vehicle] != _NONE:
        _drop_first(lists, vehicle)


@inlined
def watch(lists: Lists, vehicle: int) -> None:
    """Have `drop_lapsed` remove the vehicle's entries as their time passes."""
    ticket = lists.first_ticket[vehicle]
    if ticket != _NONE:
        push(lists.lapses, lists.tickets[ticket].until_ms, vehicle)


@kernel
def drop_lapsed(lists: Lists, now_ms: int) -> None:
    while lists.lapses.size and lists.lapses.keys[0] < now_ms:
        _, vehicle = pop(lists.lapses)
        if _has_lapsed(lists, vehicle, now_ms):
            while _has_lapsed(lists, vehicle, now_ms):
                _drop_first(lists, vehicle)
            watch(lists, vehicle)


@inlined
def _has_lapsed(lists: Lists, vehicle: int, now_ms: int) -> bool:
    ticket = lists.first_ticket[vehicle]
    return ticket != _NONE and lists.tickets[ticket].until_ms < now_ms


@kernel
def _drop_first(lists: Lists, vehicle: int) -> None:
    number = lists.first_ticket[vehicle]
    ticket = lists.tickets[number]
    own = lists.lists[ticket.region]
    own.size -= 1
    if lists.by_arrival:
        for place in range(ticket.place, own.size):
            _move(lists, own.first, place + 1, place)
    else:
        _move(lists, own.first, own.size, ticket.place)
    lists.first_ticket[vehicle] = ticket.next
    ticket.next, lists.free_ticket = lists.free_ticket, number
    lists.size -= 1
    lists.writes += 1


@inlined
def _move(lists: Lists, first: int, source: int, target: int) -> None:
    entry = lists.entries[first + source]
    lists.entries[first + target] = entry
    lists.tickets[entry.ticket].place = target
