//! Groups of boxes that touch.

use lattice_core::RealInterval;

/// Parts the boxes wherever a gap wider than `reach` runs across some axis, and replaces each group that
/// cannot be parted by the box that `merge` gives for it, if any.
pub(super) fn merge_clusters(
    boxes: Vec<Vec<RealInterval>>,
    reach: f64,
    merge: impl Fn(&[Vec<RealInterval>]) -> Option<Vec<RealInterval>>,
) -> Vec<Vec<RealInterval>> {
    let (mut pending, mut done) = (vec![boxes], Vec::new());
    'groups: while let Some(mut group) = pending.pop() {
        if group.len() < 2 {
            done.append(&mut group);
            continue;
        }
        for axis in 0..group[0].len() {
            group.sort_by(|a, b| a[axis].low().total_cmp(&b[axis].low()));
            let (mut front, mut starts) = (group[0][axis].high(), Vec::new());
            for (index, sides) in group.iter().enumerate() {
                if sides[axis].low() - front > reach {
                    starts.push(index);
                }
                front = front.max(sides[axis].high());
            }
            if !starts.is_empty() {
                pending.extend(starts.into_iter().rev().map(|start| group.split_off(start)));
                pending.push(group);
                continue 'groups;
            }
        }
        match merge(&group) {
            Some(hull) => done.push(hull),
            None => done.append(&mut group),
        }
    }
    done
}
