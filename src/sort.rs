//! Stable sorts that share one compiled copy of the algorithm.
//!
//! A slice's own sorts are compiled anew for each use, at some 10 KB each. They are quicker, so they are for the lists
//! that have an item for each particle, triangle or ray, and these are for all others.

use std::cmp::Ordering;

pub(crate) fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let order = order_by(items.len(), &|one, other| compare(&items[one], &items[other]));
    permute(order, &mut |one, other| items.swap(one, other));
}

pub(crate) fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |one, other| key(one).cmp(&key(other)));
}

/// Each different item once, in ascending order.
pub(crate) fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    by(&mut items, T::cmp);
    items.dedup();
    items
}

/// The indices of `keys`, from that of the least key up. This one is quick enough for long lists.
pub(crate) fn order_of(keys: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut keyed: Vec<u64> = keys.zip(0..).map(|(key, index)| u64::from(key) << 32 | index).collect();
    keyed.sort_unstable();
    keyed.iter().map(|&both| both as u32).collect()
}

fn order_by(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&one, &other| compare(one, other));
    order
}

/// Moves the item at `order[index]` to `index`, one cycle of the permutation at a time.
fn permute(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut index = start;
        while order[index] != start {
            let source = std::mem::replace(&mut order[index], index);
            swap(index, source);
            index = source;
        }
        order[index] = index;
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn sorts_agree_with_those_of_the_standard_library(keys in prop::collection::vec(0..20_u32, 0..200)) {
            let mut numbered: Vec<(u32, u32)> = keys.iter().copied().zip(0..).collect();
            let mut expected = numbered.clone();
            expected.sort_by_key(|&(key, _)| key);
            by_key(&mut numbered, |&(key, _)| key);
            prop_assert_eq!(&numbered, &expected);
            prop_assert!(order_of(keys.iter().copied()).into_iter().eq(expected.iter().map(|&(_, index)| index)));
            prop_assert!(distinct(keys.clone()).into_iter().eq(BTreeSet::from_iter(keys)));
        }
    }
}
