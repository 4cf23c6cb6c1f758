//! Sorting through lists of indices, which scratch holds as scalars.

use crate::base::guarded::Entries;
use crate::base::scalar::{Scalar, index, real};

/// Fills `order` with 0, 1, 2, …
pub(crate) fn enumerate<T: Scalar>(order: &mut [T]) {
    for (i, entry) in order.iter_mut().enumerate() {
        *entry = real(i);
    }
}

/// Sorts the indices in `order` by ascending `keys[index]`, and equal keys by index.
///
/// A heapsort: the standard sorts can panic and want kilobytes of stack.
pub(crate) fn sort_by_key<T: Scalar>(order: &mut [T], keys: &[T]) {
    let less = |a: T, b: T| {
        let (key_a, key_b) = (keys.at(index(a)), keys.at(index(b)));
        key_a < key_b || (key_a == key_b && a < b)
    };
    let len = order.len();
    for turn in (0..len + len / 2).rev() {
        let (mut node, end) = if turn >= len {
            (turn - len, len)
        } else {
            order.exchange(0, turn);
            (0, turn)
        };
        while 2 * node + 1 < end {
            let mut child = 2 * node + 1;
            child += usize::from(child + 1 < end && less(order.at(child), order.at(child + 1)));
            if !less(order.at(node), order.at(child)) {
                break;
            }
            order.exchange(node, child);
            node = child;
        }
    }
}

/// The runs of two or more indices, where a nonzero `joined[j]` joins j to j + 1.
pub(crate) fn runs<T: Scalar>(
    joined: &[T],
) -> impl Iterator<Item = core::ops::Range<usize>> + Clone {
    let mut next = 0;
    core::iter::from_fn(move || {
        let start = (next..joined.len()).find(|&j| !joined.at(j).is_zero())?;
        next = (start..joined.len()).find(|&j| joined.at(j).is_zero())? + 1;
        Some(start..next)
    })
}
