//! What each global means, on plain numbers.

pub(super) fn distinct(values: &[i128]) -> bool {
    values.iter().enumerate().all(|(at, value)| !values[..at].contains(value))
}

pub(super) fn occurrences(values: &[i128], value: i128) -> i128 {
    values.iter().filter(|other| **other == value).count() as i128
}

/// Each task is a start, a duration and a demand.
pub(super) fn cumulative(tasks: &[[i128; 3]], capacity: i128) -> bool {
    let load =
        |time: i128| tasks.iter().filter(|[s, d, _]| (*s..s + d).contains(&time)).map(|t| t[2]).sum::<i128>();
    capacity >= 0
        && tasks.iter().all(|[s, d, r]| *d >= 0 && *r >= 0 && (*s..s + d).all(|time| load(time) <= capacity))
}

fn all_pairs<T>(items: &[T], holds: impl Fn(&T, &T) -> bool) -> bool {
    items.iter().enumerate().all(|(at, a)| items[..at].iter().all(|b| holds(a, b)))
}

pub(super) fn disjunctive(tasks: &[[i128; 2]], strict: bool) -> bool {
    tasks.iter().all(|[_, d]| *d >= 0)
        && all_pairs(tasks, |[s, d], [t, e]| s + d <= *t || t + e <= *s || (!strict && d * e == 0))
}

pub(super) fn apart(rectangles: &[[i128; 4]], strict: bool) -> bool {
    all_pairs(rectangles, |[x, y, w, h], [a, b, c, d]| {
        x + w <= *a || a + c <= *x || y + h <= *b || b + d <= *y || (!strict && w * h * c * d == 0)
    })
}

/// The lengths of the cycles of a permutation of the positions, or `None` if it is not one.
pub(super) fn cycles(next: &[i128]) -> Option<Vec<usize>> {
    (distinct(next) && next.iter().all(|node| (0..next.len() as i128).contains(node))).then_some(())?;
    let (mut seen, mut lengths) = (vec![false; next.len()], Vec::new());
    for mut node in 0..next.len() {
        let mut length = 0;
        while !std::mem::replace(&mut seen[node], true) {
            (node, length) = (next[node] as usize, length + 1);
        }
        lengths.extend((length > 0).then_some(length));
    }
    Some(lengths)
}

pub(super) fn circuit(next: &[i128]) -> bool {
    next.len() != 1 && cycles(next).is_some_and(|lengths| lengths.len() <= 1)
}

pub(super) fn subcircuit(next: &[i128]) -> bool {
    cycles(next).is_some_and(|lengths| lengths.iter().filter(|length| **length > 1).count() <= 1)
}

pub(super) fn inverse(forward: &[i128], backward: &[i128]) -> bool {
    cycles(forward).is_some() && forward.iter().zip(0..).all(|(image, at)| backward[*image as usize] == at)
}

/// Whether a path from state 0 reads the word and ends in an accepting state.
pub(super) fn accepts(transitions: &[(usize, i64, usize)], accepting: &[usize], word: &[i128]) -> bool {
    let step = |states: Vec<usize>, letter: &i128| {
        let usable =
            transitions.iter().filter(|(from, on, _)| states.contains(from) && i128::from(*on) == *letter);
        usable.map(|(_, _, to)| *to).collect()
    };
    word.iter().fold(vec![0], step).iter().any(|state| accepting.contains(state))
}

pub(super) fn is_row(rows: &[impl AsRef<[i64]>], values: &[i128]) -> bool {
    rows.iter().any(|row| row.as_ref().iter().map(|entry| i128::from(*entry)).eq(values.iter().copied()))
}
