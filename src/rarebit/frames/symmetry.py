"""A group of permutations of a code's bits. One pattern then stands for all its images."""

import numpy as np

from rarebit.arrays import Array, scrambled

IDENTITY = np.zeros(1, np.uint16)
_CORE = 0.6  # of a pattern's strongest tilt; the weaker bits only help it to fail


class Group:
    """`images[bit, element]` is where a symmetry takes a bit. The first is the identity.

    They may be a mother code's symmetries, which rate matching has broken in places. The image of a
    bit that was removed is then `len(images)`, and bits that have come to differ have other `colours`."""

    def __init__(self, images: Array, colours: Array) -> None:
        self.images, self.order = images, images.shape[1]
        self._labels = scrambled(np.arange(len(images) + 1, dtype=np.uint64))
        self._every = np.arange(self.order, dtype=np.uint16)
        self._colours = np.append(np.unique(colours, return_inverse=True)[1], -1).astype("i4")
        self._is_exact = bool((self._colours[images] == self._colours[:-1, None]).all())

    @property
    def representatives(self) -> Array:
        """One of each kind of bit."""
        kinds = np.column_stack([self.images.min(axis=1), self._colours[:-1]])
        return np.sort(np.unique(kinds, axis=0, return_index=True)[1])

    def alike(self, bits: Array, tilts: Array | None = None) -> Array:
        """The elements under which a pattern should be about as weak as it is."""
        if self._is_exact:
            return self._every
        core = bits if tilts is None else bits[abs(tilts) >= _CORE * abs(tilts).max()]
        kept = self._colours[self.images[core]] == self._colours[core, None]
        return self._every[kept.all(axis=0)]

    def keeps(self, sets: Array, elements: Array) -> Array:
        """By set and element, whether each bit's image is like the bit. A set's row ends in −1."""
        kept = self._colours[self.images[sets[:, None], elements[:, None]]]
        return ((kept == self._colours[sets[:, None]]) | (sets[:, None] < 0)).all(axis=2)

    def after(self, count: int) -> "Group":
        """With so many places before the bits, which every element leaves where they are."""
        fixed = np.arange(count, dtype=self.images.dtype).repeat(self.order).reshape(count, -1)
        colours = np.append(np.full(count, -1), self._colours[:-1])
        return Group(np.vstack([fixed, self.images + count]), colours)

    def _names(self, bits: Array, elements: Array) -> Array:
        return self._labels[self.images[bits]].sum(axis=0)[elements]

    def orbit(self, bits: Array, elements: Array | None = None) -> tuple[int, int]:
        """A name that the set shares with its images alone, and how many those are."""
        names = self._names(bits, self.alike(bits) if elements is None else elements)
        return int(names.min()), len(names) // int((names == names[0]).sum())

    def distinct(self, bits: Array, elements: Array) -> Array:
        """One of the `elements` for each image of the set."""
        return elements[np.sort(np.unique(self._names(bits, elements), return_index=True)[1])]
