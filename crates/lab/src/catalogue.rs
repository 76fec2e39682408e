//! The domains that the lab and the `treillis` command know by name.

use treillis::{Catalogue, NamedDomain};

/// The [ready-made](Catalogue::ready_made) domains, and `congruence`, `known-bits` and `union`.
///
/// With the feature `ready-made` those three are compiled in this crate. The `treillis` command optimises it for size,
/// which builds much sooner, so there their counts compare with those of the other domains and their times do not.
#[cfg_attr(feature = "ready-made", inline(never))]
#[cfg_attr(not(feature = "ready-made"), inline)]
pub fn catalogue() -> Catalogue {
    Catalogue::ready_made()
        .with_domain(NamedDomain::congruence())
        .with_domain(NamedDomain::known_bits())
        .with_domain(NamedDomain::union())
}
