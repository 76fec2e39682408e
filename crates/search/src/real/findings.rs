//! What searches have found, and how it becomes one paving.

use std::collections::BTreeMap;

use lattice_core::{BoxKind, Paving, PavingStatistics, RealBox, RealInterval};
use pc::real::{Root, System};

use super::clusters::merge_clusters;

/// The roots and boxes that one or more searches of a system have found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    roots: Vec<Root>,
    /// The roots in order of the lower bound of their [`shadow`].
    index: BTreeMap<(i64, usize), f64>,
    widest_shadow: f64,
    boxes: Vec<RealBox>,
    /// The sum of the searches' statistics.
    pub(crate) statistics: PavingStatistics,
}

/// The projection of a box on a line in general position. Boxes that overlap have shadows that do.
fn shadow(sides: &[RealInterval]) -> RealInterval {
    let weight = |index: usize| RealInterval::point(1.0 / (index as f64 + std::f64::consts::E));
    let terms =
        sides.iter().enumerate().map(|(index, &side)| side * weight(index).unwrap_or(RealInterval::ONE));
    terms.fold(RealInterval::ZERO, |sum, term| sum + term)
}

/// An integer that is ordered as the double is.
fn ordinal(value: f64) -> i64 {
    let size = value.abs().to_bits() as i64;
    if value < 0.0 { -size } else { size }
}

impl Findings {
    /// The distinct proved roots.
    pub(crate) fn roots(&self) -> &[Root] {
        &self.roots
    }

    /// The other boxes.
    pub(crate) fn boxes(&self) -> &[RealBox] {
        &self.boxes
    }

    /// The number of roots and boxes.
    pub(crate) fn len(&self) -> usize {
        self.roots.len() + self.boxes.len()
    }

    /// The roots whose enclosures overlap a box.
    fn touching<'a>(&'a self, sides: &'a [RealInterval]) -> impl Iterator<Item = usize> + 'a {
        let shadow = if self.roots.is_empty() { RealInterval::ZERO } else { shadow(sides) };
        let from = (shadow.low() - self.widest_shadow).next_down();
        let near = self.index.range((ordinal(from), 0)..).take_while(move |&(_, &low)| low <= shadow.high());
        near.map(|(&(_, root), _)| root).filter(move |&root| overlaps(self.roots[root].enclosure(), sides))
    }

    /// Adds a root, unless it is proved to be one that is known.
    pub(crate) fn add_root(&mut self, root: Root) {
        if !self.touching(root.enclosure()).any(|known| self.roots[known].is_same(&root)) {
            let shadow = shadow(root.enclosure());
            self.index.insert((ordinal(shadow.low()), self.roots.len()), shadow.low());
            self.widest_shadow = self.widest_shadow.max(shadow.width());
            self.roots.push(root);
        }
    }

    /// Adds an inner, unknown or pending box. One with an empty side is ignored.
    pub(crate) fn add(&mut self, kind: BoxKind, sides: Vec<RealInterval>) {
        if !sides.iter().any(|side| side.is_empty()) {
            self.boxes.push(RealBox::new(kind, sides));
        }
    }

    /// Merges clusters of unknown boxes, and cuts each root out of every other box. `precision` is that of
    /// the searches. The paving is complete if no box is pending.
    pub(crate) fn into_paving(mut self, system: &System, precision: f64) -> Paving {
        // A root stays unique only if it can be told from every other box.
        let mut is_unique: Vec<bool> =
            self.roots.iter().map(|root| self.touching(root.enclosure()).count() == 1).collect();
        let (mut unknown, mut boxes) = (Vec::new(), Vec::new());
        for found in std::mem::take(&mut self.boxes) {
            for sides in self.without_roots(found.sides().to_vec(), &mut is_unique) {
                match found.kind() {
                    BoxKind::Unknown => unknown.push(sides),
                    kind => boxes.push(RealBox::new(kind, sides)),
                }
            }
        }
        for (root, is_unique) in self.roots.iter().zip(&is_unique) {
            if *is_unique {
                boxes.push(RealBox::new(BoxKind::Unique, root.enclosure()));
            } else {
                unknown.push(root.enclosure().to_vec());
            }
        }
        let is_determined = system.is_determined();
        let is_small = |side: &RealInterval| {
            let share = if is_determined { 1e-2 } else { 1e-6 };
            side.is_bounded() && side.width() <= (4.0 * precision).max(share * (1.0 + side.magnitude()))
        };
        let merge = |cluster: &[Vec<RealInterval>]| {
            let hull = hull(cluster, system.dimension());
            (hull.iter().all(is_small) && !self.touching(&hull).any(|root| is_unique[root])).then_some(hull)
        };
        // The start of a curve that was not followed further would look like an isolated point.
        if is_determined || boxes.iter().all(|found| found.kind() != BoxKind::Pending) {
            let count = unknown.len();
            unknown = merge_clusters(unknown, 4.0 * precision.min(1e-4), merge);
            // Rounding noise frays a cluster, and leaves crumbs no further from it than it is wide.
            if is_determined && unknown.len() < count {
                let widths = unknown.iter().flatten().filter(|side| is_small(side)).map(|side| side.width());
                let reach = widths.fold(0.0, f64::max);
                unknown = merge_clusters(unknown, reach, merge);
            }
        }
        boxes.extend(unknown.into_iter().map(|sides| RealBox::new(BoxKind::Unknown, sides)));
        boxes.sort_by(|a, b| {
            let corner = |side: &RealInterval| ordinal(side.low());
            a.kind()
                .cmp(&b.kind())
                .then_with(|| a.sides().iter().map(corner).cmp(b.sides().iter().map(corner)))
        });
        let mut paving = Paving::default();
        paving.is_complete = boxes.iter().all(|found| found.kind() != BoxKind::Pending);
        (paving.boxes, paving.statistics) = (boxes, self.statistics);
        paving
    }

    /// The parts of a box outside the regions of the roots that it touches.
    fn without_roots(&self, sides: Vec<RealInterval>, is_unique: &mut [bool]) -> Vec<Vec<RealInterval>> {
        let roots: Vec<usize> = self.touching(&sides).collect();
        let mut parts = vec![sides];
        for index in roots {
            let root = &self.roots[index];
            let touched: Vec<_> = parts.extract_if(.., |part| overlaps(part, root.enclosure())).collect();
            for part in touched.into_iter().flat_map(|part| difference(part, root)) {
                is_unique[index] &= !overlaps(&part, root.enclosure());
                parts.push(part);
            }
        }
        parts
    }
}

/// Closed boxes that cover what lies in `rest` but not in the root's region.
fn difference(mut rest: Vec<RealInterval>, root: &Root) -> Vec<Vec<RealInterval>> {
    let mut parts = Vec::new();
    for (index, &region) in root.region().iter().enumerate() {
        let side = rest[index];
        for (low, high) in [(side.low(), region.low()), (region.high(), side.high())] {
            if let Some(outside) = RealInterval::new(low, high).filter(|_| low < high) {
                rest[index] = outside;
                parts.push(rest.clone());
            }
        }
        rest[index] = side.intersection(region);
    }
    parts
}

fn overlaps(first: &[RealInterval], second: &[RealInterval]) -> bool {
    first.iter().zip(second).all(|(first, &second)| !first.intersection(second).is_empty())
}

fn hull<'a>(boxes: impl IntoIterator<Item = &'a Vec<RealInterval>>, dimension: usize) -> Vec<RealInterval> {
    let mut hull = vec![RealInterval::EMPTY; dimension];
    for sides in boxes {
        hull.iter_mut().zip(sides).for_each(|(hull, &side)| *hull = hull.hull(side));
    }
    hull
}
