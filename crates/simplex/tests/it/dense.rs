//! The dense tableau against an exact enumeration of vertices.

use proptest::prelude::*;
use simplex::{Simplex, Termination};

type Vector = [i64; 3];

/// `low ≤ coefficients · x ≤ high`.
#[derive(Clone, Copy, Debug)]
struct Range {
    coefficients: Vector,
    low: i64,
    high: i64,
}

impl Range {
    fn bounds(self) -> (f64, f64) {
        (self.low as f64, self.high as f64)
    }
}

fn dot(a: Vector, b: Vector) -> i64 {
    (0..3).map(|at| a[at] * b[at]).sum()
}

fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|at| a[(at + 1) % 3] * b[(at + 2) % 3] - a[(at + 2) % 3] * b[(at + 1) % 3])
}

fn column_ranges(columns: [(i64, i64); 3]) -> [Range; 3] {
    [0, 1, 2].map(|column| Range {
        coefficients: [0, 1, 2].map(|at| i64::from(at == column)),
        low: columns[column].0,
        high: columns[column].1,
    })
}

/// The least objective among the feasible points where three faces meet, by Cramer's rule in integers.
fn exact_minimum(ranges: &[Range], objective: Vector) -> Option<f64> {
    let faces: Vec<_> = (ranges.iter())
        .flat_map(|range| [range.low, range.high].map(|bound| (range.coefficients, bound)))
        .collect();
    let mut minimum: Option<f64> = None;
    for (i, &(a, p)) in faces.iter().enumerate() {
        for (j, &(b, q)) in faces[..i].iter().enumerate() {
            for &(c, r) in &faces[..j] {
                let (bc, ca, ab) = (cross(b, c), cross(c, a), cross(a, b));
                let (sign, scale) = (dot(a, bc).signum(), dot(a, bc).abs());
                let point = [0, 1, 2].map(|at| sign * (p * bc[at] + q * ca[at] + r * ab[at]));
                let holds = |range: &Range| {
                    let value = dot(range.coefficients, point);
                    (range.low * scale..=range.high * scale).contains(&value)
                };
                if scale != 0 && ranges.iter().all(holds) {
                    let value = dot(objective, point) as f64 / scale as f64;
                    minimum = Some(minimum.map_or(value, |minimum| minimum.min(value)));
                }
            }
        }
    }
    minimum
}

/// The range that the program's multipliers prove for `objective`.
fn dual_range(program: &Simplex, columns: &[Range; 3], rows: &[Range], objective: Vector) -> (f64, f64) {
    let mut remainder = objective.map(|coefficient| coefficient as f64);
    let mut terms: Vec<_> = program.multipliers().map(|(row, weight)| (rows[row], weight)).collect();
    for (row, weight) in &terms {
        (0..3).for_each(|at| remainder[at] -= weight * row.coefficients[at] as f64);
    }
    terms.extend(columns.iter().copied().zip(remainder));
    terms.iter().fold((0.0, 0.0), |(least, most), &(range, weight)| {
        let (a, b) = (weight * range.bounds().0, weight * range.bounds().1);
        (least + a.min(b), most + a.max(b))
    })
}

fn terms(coefficients: Vector) -> [(usize, f64); 3] {
    [0, 1, 2].map(|column| (column, coefficients[column] as f64))
}

fn minimize(program: &mut Simplex, objective: &[(usize, f64)]) -> Termination {
    program.set_objective(objective);
    program.solve(usize::MAX, f64::INFINITY)
}

fn check(program: &mut Simplex, columns: [(i64, i64); 3], rows: &[Range], objective: Vector) {
    let columns = column_ranges(columns);
    let ranges = [&columns, rows].concat();
    let termination = minimize(program, &terms(objective));
    let Some(minimum) = exact_minimum(&ranges, objective) else {
        assert_eq!(termination, Termination::Infeasible);
        let (least, most) = dual_range(program, &columns, rows, [0; 3]);
        return assert!(least > 1e-7, "the certificate gives [{least}, {most}]");
    };
    assert_eq!(termination, Termination::Optimal);
    let value_of = |coefficients: Vector| -> f64 {
        (0..3).map(|column| coefficients[column] as f64 * program.value(column)).sum()
    };
    for range in ranges {
        let ((low, high), value) = (range.bounds(), value_of(range.coefficients));
        assert!(low - 1e-7 <= value && value <= high + 1e-7, "{range:?} has the value {value}");
    }
    assert!((value_of(objective) - minimum).abs() < 1e-7);
    assert!((dual_range(program, &columns, rows, objective).0 - minimum).abs() < 1e-7);
}

fn vector() -> impl Strategy<Value = Vector> {
    prop::array::uniform3(-4..=4_i64)
}

fn row() -> impl Strategy<Value = Range> {
    (vector(), -12..6_i64, prop_oneof![0..16_i64, Just(200)]).prop_map(|(coefficients, low, width)| Range {
        coefficients,
        low,
        high: low + width,
    })
}

fn config() -> ProptestConfig {
    let rng_seed = prop::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases: 1000, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    /// Each solve but the first starts from a basis that another objective, row or bound has left.
    #[test]
    fn a_series_of_solves_finds_each_minimum_and_proves_it(
        columns in prop::array::uniform3((-5..=1_i64, 0..=8_i64)),
        changes in prop::collection::vec((row(), vector(), 0..6_usize), 1..6),
    ) {
        let mut columns = columns.map(|(low, width)| (low, low + width));
        let (mut program, mut rows) = (Simplex::new(), Vec::new());
        program.reset(columns.map(|(low, high)| (low as f64, high as f64)));
        for (row, objective, narrowed) in changes {
            program.add_row(row.bounds().0, row.bounds().1, terms(row.coefficients));
            rows.push(row);
            if let Some((low, high)) = columns.get_mut(narrowed).filter(|(low, high)| low < high) {
                *low += 1;
                program.set_bounds(narrowed, *low as f64, *high as f64);
            }
            check(&mut program, columns, &rows, objective);
            check(&mut program, columns, &rows, objective.map(|coefficient| -coefficient));
        }
    }
}

/// Rows this long are updated with the widest instructions.
#[test]
fn a_long_chain_of_differences_adds_up() {
    let mut program = Simplex::new();
    program.reset([(0.0, 100.0); 40]);
    for column in 1..40 {
        program.add_row(2.0, 3.0, [(column, 1.0), (column - 1, -1.0)]);
    }
    assert_eq!(minimize(&mut program, &[(39, 1.0)]), Termination::Optimal);
    assert!((0..40).all(|column| (program.value(column) - 2.0 * column as f64).abs() < 1e-9));
    let cold = program.work();
    assert_eq!(minimize(&mut program, &[(39, 1.0)]), Termination::Optimal);
    assert!(10 * program.work() < cold, "the second solve starts at the optimum");
    program.set_bounds(39, 0.0, 77.0);
    assert_eq!(minimize(&mut program, &[]), Termination::Infeasible);
}

#[test]
fn a_reset_forgets_rows_and_a_program_may_have_no_column() {
    let mut program = Simplex::new();
    program.reset([]);
    program.add_row(-1.0, 1.0, []);
    assert_eq!(minimize(&mut program, &[]), Termination::Optimal);
    program.add_row(1.0, 2.0, []);
    assert_eq!(minimize(&mut program, &[]), Termination::Infeasible);
    program.reset([(3.0, 5.0)]);
    assert_eq!(minimize(&mut program, &[(0, -1.0)]), Termination::Optimal);
    assert_eq!((program.value(0), program.multipliers().count()), (5.0, 0));
}

#[test]
fn a_column_may_lack_a_bound_from_the_start() {
    let mut program = Simplex::new();
    program.reset([(0.0, 1.0), (0.0, f64::INFINITY)]);
    assert_eq!(minimize(&mut program, &[(1, -1.0)]), Termination::Unbounded);
}
