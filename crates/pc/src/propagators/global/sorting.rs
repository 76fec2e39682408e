//! Sorting that profits from the order of the last run.

/// Sorts an order that the last run left nearly sorted.
#[inline]
pub(super) fn resort(order: &mut [u32], key: impl Fn(usize) -> i64) {
    if order.len() > 64 {
        return sort_long(order, &key);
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

/// The standard sort is a large function, so all keys and domains share one copy of it.
#[inline(never)]
fn sort_long(order: &mut [u32], key: &dyn Fn(usize) -> i64) {
    let mut keyed: Vec<(i64, u32)> = order.iter().map(|item| (key(*item as usize), *item)).collect();
    keyed.sort_unstable_by_key(|(key, _)| *key);
    order.iter_mut().zip(keyed).for_each(|(place, (_, item))| *place = item);
}
