"""A territory's outage records, and groups of those that were open at some time."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from resil_pipeline.method.arrays import Flags, Floats, Integers
from resil_pipeline.method.outlook.moments import LONGEST_OPEN

_COLUMNS = ("start", "end", "customers", "key", "neighbourhood", "row_key")


class Groups(NamedTuple):
    """Groups of open rows. `at` has the time of each group, and the others a pair to an entry."""

    at: Floats
    group: Integers
    row: Integers

    def take(self, chosen: Flags) -> "Groups":
        is_kept = chosen[self.group]
        number = np.cumsum(chosen) - 1
        return Groups(self.at[chosen], number[self.group[is_kept]], self.row[is_kept])

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.group, values, len(self.at)).astype(np.float64)


class Members(NamedTuple):
    """The outages of some groups, in order of group. Rows of one outage are taken together."""

    group: Integers
    # The outage's first row.
    outage: Integers
    customers: Floats


@dataclass(frozen=True)
class Outages:
    """Rows in order of start. Times are in minutes."""

    start: Floats
    # Infinite where there is none.
    end: Floats
    customers: Floats
    # Rows that share a key are one outage. NaN for a row that is an outage of its own.
    key: Floats
    # Rows that share a number lie in one neighbourhood. NaN where that is not known.
    neighbourhood: Floats
    # Stands for the row's file and line.
    row_key: Integers
    # Whether rows that share a key are layers, made from a count that changed, and not steps.
    is_layered: bool = False
    timezone: str | None = None

    def known_at(self, time: float) -> "Outages":
        """The rows as an export of that time had them, without its clerical gaps."""
        begun = self.take(self.start <= time)
        known = replace(begun, end=np.where(begun.end <= time, begun.end, np.inf))
        if self.is_layered:
            known = known._with_open_layers_joined()
        return known.take(np.isfinite(known.end) | (known.start > time - LONGEST_OPEN))

    @cached_property
    def digest(self) -> bytes:
        """Equal exactly when the rows are."""
        return hashlib.sha256(b"".join(getattr(self, name).tobytes() for name in _COLUMNS)).digest()

    @cached_property
    def first_row(self) -> Integers:
        """For each row, the first row of its outage."""
        first = np.arange(len(self.key))
        keyed = np.flatnonzero(~np.isnan(self.key))
        _, position, own = np.unique(self.key[keyed], return_index=True, return_inverse=True)
        first[keyed] = keyed[position[own]]
        return first

    @cached_property
    def outage_end(self) -> Floats:
        """For each row, the last end of its outage."""
        end = self.end.copy()
        later = np.flatnonzero(self.first_row != np.arange(len(end)))
        np.maximum.at(end, self.first_row[later], self.end[later])
        return end[self.first_row]

    @cached_property
    def outages(self) -> Integers:
        """The first row of each outage."""
        return np.flatnonzero(self.first_row == np.arange(len(self.key)))

    @cached_property
    def has_counts(self) -> bool:
        return bool(self.customers.any())

    @cached_property
    def weight(self) -> Floats:
        """Each row's customers. Without customer counts, every outage counts as one."""
        return self.customers if self.has_counts else np.ones(len(self.start))

    def open_at(self, times: Floats) -> Groups:
        """A group for each of these rising times, of all rows that were open then."""
        first = np.searchsorted(times, self.start)
        count = np.searchsorted(times, np.minimum(self.end, self.start + LONGEST_OPEN)) - first
        row = np.repeat(np.arange(len(count)), count)
        return Groups(times, np.arange(len(row)) + (first + count - np.cumsum(count))[row], row)

    def each_alone(self, outages: Integers, at: Floats) -> Groups:
        """A group for each of these outages, of its rows that were open at its own time."""
        number = np.full(len(self.start), -1)
        number[outages] = np.arange(len(outages))
        row = np.flatnonzero(number[self.first_row] >= 0)
        group = number[self.first_row[row]]
        is_open = (self.start[row] <= at[group]) & (at[group] < self.end[row])
        return Groups(at, group[is_open], row[is_open])

    def members(self, groups: Groups) -> Members:
        size = max(len(self.start), 1)
        pairs, own = np.unique(
            groups.group * size + self.first_row[groups.row], return_inverse=True
        )
        customers = np.bincount(own, self.weight[groups.row], len(pairs)).astype(np.float64)
        return Members(pairs // size, pairs % size, customers)

    def restored_at(self, groups: Groups, share: float) -> Floats:
        """When that share of each group's customers was back. Each group has some."""
        end = self.end[groups.row]
        order = np.lexsort((end, groups.group))
        completing = completing_share(groups.group[order], self.weight[groups.row[order]], share)
        return end[order[completing]]

    def take(self, chosen: Flags | Integers) -> "Outages":
        return replace(self, **{name: getattr(self, name)[chosen] for name in _COLUMNS})

    def _with_open_layers_joined(self) -> "Outages":
        """Until an outage is over it has no layers, but one row with its start and newest count."""
        first, is_open = self.first_row, np.isinf(self.end)
        has_open = np.bincount(first, is_open, len(first)) > 0
        still_out = np.bincount(first, self.customers * is_open, len(first))
        row_key = self.row_key.copy()
        row_key[first[is_open]] = self.row_key[is_open]
        joined = replace(
            self,
            end=np.where(has_open, np.inf, self.end),
            customers=np.where(has_open, still_out, self.customers),
            row_key=row_key,
        )
        return joined.take(has_open | ~has_open[first])


def completing_share(group: Integers, customers: Floats, share: float) -> Integers:
    """For each group in turn, the position of the entry that completes a share of its customers."""
    total = np.bincount(group, customers)
    # The hair less keeps 0.55 × 100 from coming to more than 55.
    needed = np.cumsum(total) - total + np.maximum(total * share - 1e-4, 1e-4)
    found: Integers = np.searchsorted(np.cumsum(customers), needed)
    return found
