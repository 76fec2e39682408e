//! Solves a symmetric linear system in floating point, by Cholesky's factorisation within the matrix's profile.

use crate::interface::effort::Effort;

/// The solution of (A + shift·I)·x = `right`, where row i of `lower` has the entries of A up to the diagonal.
/// `None` unless that matrix is positive definite.
pub(super) fn solve(
    lower: &[Vec<f64>],
    shift: f64,
    right: &[f64],
    effort: &mut Effort<'_>,
) -> Option<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    // Each row of the factor, from its first entry that is not zero.
    let mut factor: Vec<(usize, Vec<f64>)> = Vec::with_capacity(lower.len());
    let mut solution = right.to_vec();
    for (index, entries) in lower.iter().enumerate() {
        let first = entries.iter().position(|&entry| entry != 0.0).unwrap_or(index);
        let (mut row, length) = (entries[first..].to_vec(), index - first);
        for (column, (start, earlier)) in factor.iter().enumerate().skip(first) {
            let from = first.max(*start);
            let known = dot(&row[from - first..column - first], &earlier[from - start..]);
            row[column - first] = (row[column - first] - known) / earlier[column - start];
        }
        let pivot = row[length] + shift - dot(&row[..length], &row[..length]);
        effort.spend(1 + index / 16 + length * length / 16);
        (pivot > 1e-15 * row[length].abs() && !effort.is_interrupted()).then_some(())?;
        row[length] = pivot.sqrt();
        solution[index] = (solution[index] - dot(&row[..length], &solution[first..])) / row[length];
        factor.push((first, row));
    }
    for (index, (first, row)) in factor.iter().enumerate().rev() {
        let value = solution[index] / row[index - first];
        solution[*first..index].iter_mut().zip(row).for_each(|(other, entry)| *other -= value * entry);
        solution[index] = value;
    }
    solution.iter().all(|value| value.is_finite()).then_some(solution)
}
