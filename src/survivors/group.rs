//! Groups of lives.

use std::iter::successors;

/// A set of lives, as one bit for each. The bits are also its index in a table of all groups.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Group(pub(crate) u32);

impl Group {
    pub(crate) fn everyone(lives: usize) -> Self {
        Self((1 << lives) - 1)
    }

    pub(crate) fn of(members: impl IntoIterator<Item = usize>) -> Self {
        Self(members.into_iter().fold(0, |bits, life| bits | 1 << life))
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn size(self) -> usize {
        self.0.count_ones() as usize
    }

    pub(crate) fn is_within(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    pub(crate) fn members(self) -> impl Iterator<Item = usize> {
        let rests = successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|rest| *rest != 0)
            .map(|rest| rest.trailing_zeros() as usize)
    }

    /// Every part of the group, from the empty one to the whole, by rising index.
    pub(crate) fn parts(self) -> impl Iterator<Item = Self> {
        successors(Some(0_u32), move |part| {
            (*part != self.0).then(|| part.wrapping_sub(self.0) & self.0)
        })
        .map(Self)
    }

    /// The groups of one size in dictionary order: 12, 13, 23.
    pub(crate) fn all_of_size(lives: usize, size: usize) -> impl Iterator<Item = Self> {
        successors(Some(Self::everyone(size)), move |group| {
            // The members packed at the far end cannot move; the last one before them steps on.
            let packed = (group.0 << (32 - lives)).leading_ones() as usize;
            let others = group.0 & Self::everyone(lives - packed).0;
            let moved = others.checked_ilog2()?;
            Some(Self(
                others ^ 1 << moved | Self::everyone(packed + 1).0 << (moved + 1),
            ))
        })
    }

    /// Every group that is not empty, by size and then in dictionary order.
    pub(crate) fn all(lives: usize) -> impl Iterator<Item = Self> {
        (1..=lives).flat_map(move |size| Self::all_of_size(lives, size))
    }

    /// Every group that is not empty, the largest first, as the paper writes its sums.
    pub(crate) fn all_from_largest(lives: usize) -> impl Iterator<Item = Self> {
        (1..=lives)
            .rev()
            .flat_map(move |size| Self::all_of_size(lives, size))
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn groups_come_in_the_order_of_combinations() {
        for lives in 1..=7 {
            let expected: Vec<_> = (0..lives).powerset().skip(1).map(Group::of).collect();
            assert_eq!(Group::all(lives).collect_vec(), expected);
        }
    }
}
