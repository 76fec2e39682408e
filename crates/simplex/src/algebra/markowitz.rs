//! Sparse Gaussian elimination: singletons first, then Markowitz's rule with threshold pivoting.
//!
//! It follows Suhl and Suhl, "Computing sparse LU factorizations for large-scale linear programming bases" (1990).
//! The candidate columns may be dependent, too many or too few. Those that get no pivot are left out, and each
//! row that gets none takes its logical variable, so the result is always a basis.

use super::lists::{Entry, Lists, NONE, bytes};
use super::matrix::Matrix;
use super::vector::NEGLIGIBLE;

/// A pivot is at least this share of the largest entry of its column.
const THRESHOLD: f64 = 0.1;
/// A column with no larger entry counts as dependent.
const SMALLEST_PIVOT: f64 = 1e-12;
/// The search takes the best pivot of this many rows and columns.
const SEARCHED: usize = 4;

/// One step of the elimination.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pivot {
    pub(crate) row: u32,
    pub(crate) variable: u32,
    pub(crate) value: f64,
}

/// The steps of an elimination, with one list of each factor for each step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Steps {
    pub(crate) pivots: Vec<Pivot>,
    /// The multiples of the pivot row that were taken from other rows.
    pub(crate) lower: Lists,
    /// The other terms of the pivot row, by variable.
    pub(crate) upper: Lists,
    pub(crate) work: usize,
}

/// Rows or columns, in one doubly linked list for each number of entries.
#[derive(Default)]
struct Buckets {
    first: Vec<u32>,
    /// The previous member, the next one, and the bucket.
    links: Vec<[u32; 3]>,
}

impl Buckets {
    fn new(members: usize, largest: usize) -> Self {
        Self { first: vec![NONE; largest + 1], links: vec![[NONE; 3]; members] }
    }

    fn remove(&mut self, member: usize) {
        let [previous, next, bucket] = std::mem::replace(&mut self.links[member], [NONE; 3]);
        if previous != NONE {
            self.links[previous as usize][1] = next;
        } else if bucket != NONE {
            self.first[bucket as usize] = next;
        }
        if next != NONE {
            self.links[next as usize][0] = previous;
        }
    }

    fn put(&mut self, member: usize, bucket: usize) {
        self.remove(member);
        let next = std::mem::replace(&mut self.first[bucket], member as u32);
        self.links[member] = [NONE, next, bucket as u32];
        if next != NONE {
            self.links[next as usize][0] = member as u32;
        }
    }

    fn members(&self, bucket: usize) -> impl Iterator<Item = usize> + '_ {
        let known = |member: u32| (member != NONE).then_some(member as usize);
        std::iter::successors(known(self.first[bucket]), move |&member| known(self.links[member][1]))
    }
}

/// What the singletons leave, with its rows and columns numbered anew.
struct Nucleus {
    columns: Vec<Vec<Entry>>,
    /// The columns in which each row has an entry.
    rows: Vec<Vec<u32>>,
    largest: Vec<f64>,
    column_buckets: Buckets,
    row_buckets: Buckets,
    /// For each row, its multiple of the pivot row during a step, and zero otherwise.
    multiples: Vec<f64>,
    /// For each row, the last update of a column that found an entry there.
    seen: Vec<usize>,
    updates: usize,
    work: usize,
}

fn largest(column: &[Entry]) -> f64 {
    column.iter().fold(0.0, |largest, entry| if entry.1.abs() > largest { entry.1.abs() } else { largest })
}

fn remove(list: &mut Vec<u32>, member: usize) {
    if let Some(at) = list.iter().position(|&other| other as usize == member) {
        list.swap_remove(at);
    }
}

impl Nucleus {
    fn new(columns: Vec<Vec<Entry>>, height: usize) -> Self {
        let mut rows = vec![Vec::new(); height];
        let longest = height.max(columns.len());
        let mut column_buckets = Buckets::new(columns.len(), longest);
        let mut row_buckets = Buckets::new(height, longest);
        for (column, entries) in columns.iter().enumerate() {
            entries.iter().for_each(|&(row, _)| rows[row as usize].push(column as u32));
            column_buckets.put(column, entries.len());
        }
        rows.iter().enumerate().for_each(|(row, entries)| row_buckets.put(row, entries.len()));
        Self {
            largest: columns.iter().map(|column| largest(column)).collect(),
            work: columns.iter().map(|column| 20 + 4 * column.len()).sum(),
            multiples: vec![0.0; height],
            seen: vec![0; height],
            updates: 0,
            columns,
            rows,
            column_buckets,
            row_buckets,
        }
    }

    /// The row and column of a pivot that is large enough and causes little fill.
    fn search(&mut self) -> Option<(usize, usize)> {
        let (mut best, mut least, mut searched) = (None, usize::MAX, 0);
        let is_large = |value: f64, column: usize| {
            value.abs() >= THRESHOLD * self.largest[column] && value.abs() > SMALLEST_PIVOT
        };
        for count in 1..self.column_buckets.first.len() {
            for column in self.column_buckets.members(count) {
                self.work += count;
                for &(row, value) in &self.columns[column] {
                    let fill = (count - 1) * (self.rows[row as usize].len() - 1);
                    if fill < least && is_large(value, column) {
                        (best, least) = (Some((row as usize, column)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED || least <= (count - 1) * (count - 1)) {
                    return best;
                }
            }
            for row in self.row_buckets.members(count) {
                self.work += count;
                for &column in &self.rows[row] {
                    let entries = &self.columns[column as usize];
                    let fill = (count - 1) * (entries.len() - 1);
                    let is_pivot =
                        |entry: &Entry| entry.0 as usize == row && is_large(entry.1, column as usize);
                    if fill < least && entries.iter().any(is_pivot) {
                        (best, least) = (Some((row, column as usize)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED || least <= count * (count - 1)) {
                    return best;
                }
            }
        }
        best
    }

    /// Eliminates a column. Returns the pivot and the column of L, and leaves the row of U in `upper`.
    fn eliminate(&mut self, row: usize, column: usize, upper: &mut Vec<Entry>) -> (f64, Vec<Entry>) {
        let take = |entries: &mut Vec<Entry>| {
            let at = entries.iter().position(|entry| entry.0 as usize == row);
            at.map_or(0.0, |at| entries.swap_remove(at).1)
        };
        let mut lower = std::mem::take(&mut self.columns[column]);
        let pivot = take(&mut lower);
        for (other, multiple) in &mut lower {
            *multiple /= pivot;
            self.multiples[*other as usize] = *multiple;
            remove(&mut self.rows[*other as usize], column);
        }
        self.column_buckets.remove(column);
        self.row_buckets.remove(row);
        upper.clear();
        for other in std::mem::take(&mut self.rows[row]).into_iter().filter(|&other| other as usize != column)
        {
            let entries = &mut self.columns[other as usize];
            let factor = take(entries);
            self.work += 4 + entries.len() + lower.len();
            if factor.abs() > NEGLIGIBLE {
                upper.push((other, factor));
                self.updates += 1;
                for (row, value) in entries.iter_mut() {
                    *value -= factor * self.multiples[*row as usize];
                    self.seen[*row as usize] = self.updates;
                }
                for &(row, multiple) in &lower {
                    if self.seen[row as usize] != self.updates && (factor * multiple).abs() > NEGLIGIBLE {
                        entries.push((row, -factor * multiple));
                        self.rows[row as usize].push(other);
                    }
                }
            }
            self.largest[other as usize] = largest(entries);
            self.column_buckets.put(other as usize, entries.len());
        }
        for &(other, _) in &lower {
            self.multiples[other as usize] = 0.0;
            self.row_buckets.put(other as usize, self.rows[other as usize].len());
        }
        lower.retain(|entry| entry.1.abs() > NEGLIGIBLE);
        (pivot, lower)
    }
}

/// The number of entries that each row and candidate column has left. It is [`NONE`] once it has had its pivot.
struct Counts {
    rows: Vec<u32>,
    columns: Vec<u32>,
}

impl Steps {
    pub(crate) fn memory(&self) -> usize {
        bytes(&self.pivots) + self.lower.memory() + self.upper.memory()
    }

    /// Finds a basis that has as many of the candidate variables as it can.
    pub(crate) fn eliminate(&mut self, matrix: &Matrix, candidates: impl Iterator<Item = u32>) {
        self.pivots.clear();
        self.lower.clear();
        self.upper.clear();
        self.work = 2 * matrix.nonzeros + 8 * matrix.rows.len();
        let mut counts =
            Counts { rows: vec![0; matrix.rows.len()], columns: vec![NONE; matrix.columns.len()] };
        let mut candidates: Vec<u32> = candidates.collect();
        for &variable in &candidates {
            let column = matrix.columns.get(variable as usize);
            counts.columns[variable as usize] = column.len() as u32;
            column.iter().for_each(|&(row, _)| counts.rows[row as usize] += 1);
        }
        // Logical variables go first, so that none is left out and then needed for its row.
        let mut singletons = Vec::new();
        for (row, &variable) in matrix.logicals.iter().enumerate() {
            if counts.columns[variable as usize] != NONE {
                let pivot = Pivot { row: row as u32, variable, value: -1.0 };
                self.take_column_singleton(matrix, pivot, &mut counts, &mut singletons);
            }
        }
        candidates.retain(|&variable| counts.columns[variable as usize] != NONE);
        singletons.clear();
        singletons.extend(candidates.iter().filter(|&&variable| counts.columns[variable as usize] == 1));
        while let Some(variable) = singletons.pop() {
            let mut entries = matrix.columns.get(variable as usize).iter();
            let entry = entries.find(|entry| counts.rows[entry.0 as usize] != NONE);
            if let Some(&(row, value)) = entry.filter(|entry| entry.1.abs() > SMALLEST_PIVOT) {
                self.take_column_singleton(
                    matrix,
                    Pivot { row, variable, value },
                    &mut counts,
                    &mut singletons,
                );
            }
        }
        self.take_row_singletons(matrix, &mut counts);
        candidates.retain(|&variable| counts.columns[variable as usize] != NONE);
        self.take_nucleus(matrix, &candidates, &mut counts);
        for (row, _) in counts.rows.iter().enumerate().filter(|&(_, &count)| count != NONE) {
            self.pivots.push(Pivot { row: row as u32, variable: matrix.logicals[row], value: -1.0 });
            self.lower.push_list([]);
            self.upper.push_list([]);
        }
    }

    fn take_column_singleton(
        &mut self,
        matrix: &Matrix,
        pivot: Pivot,
        counts: &mut Counts,
        next: &mut Vec<u32>,
    ) {
        (counts.rows[pivot.row as usize], counts.columns[pivot.variable as usize]) = (NONE, NONE);
        self.pivots.push(pivot);
        self.lower.push_list([]);
        self.upper.push_list(matrix.rows.get(pivot.row as usize).iter().copied().filter(|&(variable, _)| {
            let count = &mut counts.columns[variable as usize];
            if *count == NONE {
                return false;
            }
            *count -= 1;
            if *count == 1 {
                next.push(variable);
            }
            true
        }));
    }

    /// A row with one entry changes no other column, so its pivot needs no threshold.
    fn take_row_singletons(&mut self, matrix: &Matrix, counts: &mut Counts) {
        let mut singletons: Vec<usize> =
            (0..counts.rows.len()).filter(|&row| counts.rows[row] == 1).collect();
        while let Some(row) = singletons.pop() {
            let entry = matrix.rows.get(row).iter().find(|entry| counts.columns[entry.0 as usize] != NONE);
            let Some(&(variable, value)) = entry.filter(|entry| entry.1.abs() > 1e-7) else { continue };
            (counts.rows[row], counts.columns[variable as usize]) = (NONE, NONE);
            self.pivots.push(Pivot { row: row as u32, variable, value });
            self.upper.push_list([]);
            self.lower.push_list(matrix.columns.get(variable as usize).iter().filter_map(
                |&(other, entry)| {
                    let count = &mut counts.rows[other as usize];
                    if *count == NONE {
                        return None;
                    }
                    *count -= 1;
                    if *count == 1 {
                        singletons.push(other as usize);
                    }
                    Some((other, entry / value))
                },
            ));
        }
    }

    fn take_nucleus(&mut self, matrix: &Matrix, variables: &[u32], counts: &mut Counts) {
        // From here on, the count of a row that is left is its number in the nucleus.
        let mut rows = Vec::new();
        for (row, count) in counts.rows.iter_mut().enumerate().filter(|(_, count)| **count != NONE) {
            *count = rows.len() as u32;
            rows.push(row as u32);
        }
        let column = |&variable: &u32| {
            let entries = matrix.columns.get(variable as usize).iter();
            let renumbered = entries.map(|&(row, value)| (counts.rows[row as usize], value));
            renumbered.filter(|entry| entry.0 != NONE).collect()
        };
        let mut nucleus = Nucleus::new(variables.iter().map(column).collect(), rows.len());
        let mut upper = Vec::new();
        while let Some((row, column)) = nucleus.search() {
            let (value, lower) = nucleus.eliminate(row, column, &mut upper);
            counts.rows[rows[row] as usize] = NONE;
            self.pivots.push(Pivot { row: rows[row], variable: variables[column], value });
            self.lower.push_list(lower.iter().map(|&(row, value)| (rows[row as usize], value)));
            self.upper.push_list(upper.iter().map(|&(column, value)| (variables[column as usize], value)));
        }
        self.work += nucleus.work;
    }
}
