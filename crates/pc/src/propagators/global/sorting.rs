//! Sorting that profits from the order of the last run.

/// Sorts an order that the last run left nearly sorted.
#[inline]
pub(super) fn resort(order: &mut [u32], key: impl Fn(usize) -> i64) {
    if order.len() > 64 {
        return order.sort_unstable_by_key(|item| key(*item as usize));
    }
    for end in 1..order.len() {
        let (item, mut at) = (order[end], end);
        let own = key(item as usize);
        while at > 0 && key(order[at - 1] as usize) > own {
            order[at] = order[at - 1];
            at -= 1;
        }
        order[at] = item;
    }
}
