//! Ordered maps from their entries.

use std::collections::BTreeMap;

/// Like `collect`, which would compile a sorting algorithm anew for each place that calls it.
pub(crate) fn map_of<K: Ord, V>(entries: impl IntoIterator<Item = (K, V)>) -> BTreeMap<K, V> {
    let mut map = BTreeMap::new();
    map.extend(entries);
    map
}
