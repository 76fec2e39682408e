//! Every built-in propagator on every domain: the laws, and the levels in the tables of `docs/consistency.md`.

use std::ops::RangeInclusive;

use consistency::{Check, Fault, Level, Universe, Verdict};
use domains::{Interval, Octagon, Product, Reduced, SetInterval, Store};
use lattice_core::View;
use num_bigint::BigInt;
use pc::Form;

use crate::lattices::Parity;
use crate::rows::{Row, rows, set_rows};
use crate::zoo::{integers, sets};
use crate::{Bitsets, Intervals, effort, general};

/// The table of the manual that has this column: its header, and then its rows.
fn table(column: &str) -> Vec<Vec<String>> {
    let text =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/consistency.md")).unwrap();
    let cells =
        |line: &str| line.split('|').skip(1).map(|cell| cell.trim().replace('`', "")).collect::<Vec<_>>();
    let lines = text.lines().map(cells).skip_while(|header| !header.iter().any(|cell| cell == column));
    lines.take_while(|line| !line.is_empty()).filter(|line| line[0] != "---").collect()
}

/// The cell of a table in this row and column.
fn cell<'a>(table: &'a [Vec<String>], row: &str, column: &str) -> &'a str {
    let position = table[0].iter().position(|cell| cell == column).unwrap();
    &table.iter().find(|line| line[0] == row).unwrap_or_else(|| panic!("the manual lacks {row}"))[position]
}

/// Every box within ranges such as `−1..2, 0..1`.
fn universe(ranges: &str, holes: bool) -> Universe {
    let range = |text: &str| -> RangeInclusive<i64> {
        let (low, high) = text.split_once("..").unwrap();
        low.parse().unwrap()..=high.parse().unwrap()
    };
    let all = Universe::exhaustive(ranges.replace('−', "-").split(", ").map(range));
    if holes { all.with_holes() } else { all }
}

/// Why `level` is not proved on an exhaustive universe, if it is not.
fn disproof(check: &Check, level: Level, universe: &Universe) -> Option<String> {
    match check.level(level, universe) {
        Ok(evidence) => (!evidence.is_proof()).then(|| format!("{level} is {evidence}")),
        Err(violation) => Some(violation.to_string()),
    }
}

const NAMES: [(Level, &str); 4] =
    [(Level::BoundsR, "R"), (Level::BoundsZ, "Z"), (Level::BoundsD, "D"), (Level::Arc, "arc")];

/// The random boxes in which a counterexample to the next level must turn up.
const SEARCH: u32 = 1500;

/// Small universes with counterexamples that random boxes seldom hit.
fn tricky(row: &str) -> Option<Universe> {
    let ranges = match row {
        "[w, x, y][i] = z" => vec![0..=1, -2..=-1, 1..=1, 0..=0, -1..=1],
        "max(x, y) = z" => vec![0..=2, 0..=2, 1..=2],
        _ => return None,
    };
    Some(Universe::exhaustive(ranges).with_holes())
}

/// Proves the level of each cell, tests it on wider and on extreme boxes, and finds a box that refutes the next one.
fn assert_column(column: &str, holes: bool, rows: &[Row]) {
    let chain: Vec<_> = NAMES.into_iter().filter(|(level, _)| holes || *level != Level::BoundsD).collect();
    let (table, mut wrong) = (table(column), Vec::new());
    assert_eq!(table.len(), rows.len() + 1, "each row of the manual has a test");
    for (seed, row) in (0..).zip(rows) {
        let (text, check) = (cell(&table, row.name, column), &row.check);
        let mut report = |fault: Option<String>| {
            wrong.extend(fault.map(|fault| format!("{} is {text}, but {fault}", row.name)))
        };
        let random = |boxes| Universe::random(row.ranges.clone(), boxes).with_holes().with_seed(seed);
        let reached = chain.iter().position(|(_, name)| *name == text.trim_matches('*'));
        assert!(reached.is_some() || text == "–", "{} on {column} is documented as {text}", row.name);

        // One pass over the universe judges soundness and every level.
        let strength = check.strength(&universe(cell(&table, row.name, "Universe"), holes));
        let strength = strength.unwrap_or_else(|violation| panic!("{} on {column}: {violation}", row.name));
        let is_best = text.starts_with("**");
        for level in reached.map(|index| chain[index].0).into_iter().chain(is_best.then_some(Level::Best)) {
            let is_proved = strength.reaches(level) == Ok(true) && strength.evidence().is_proof();
            report((!is_proved).then(|| format!("its universe gives {strength}")));
            for boxes in [random(effort(12)), random(effort(6)).with_extremes()] {
                report(check.level(level, &boxes).err().map(|violation| violation.to_string()));
            }
        }

        let next = chain.get(reached.map_or(0, |index| index + 1)).map(|named| named.0);
        for level in next.into_iter().chain((!is_best).then_some(Level::Best)) {
            let mut universes = tricky(row.name).into_iter().chain([random(SEARCH)]);
            if strength.reaches(level) != Ok(false) {
                report(match universes.find_map(|universe| check.level(level, &universe).err()) {
                    Some(found) => (found.fault() != Fault::Level(level)).then(|| found.to_string()),
                    None => Some(format!("no box refutes {level}")),
                });
            }
        }
    }
    assert!(wrong.is_empty(), "docs/consistency.md is wrong on {column}:\n{}", wrong.join("\n"));
}

#[test]
#[ignore = "slow"]
fn slow_multiplication_equality_and_disequality_are_proved_on_larger_universes() {
    let (levels, proofs) = (table("interval"), table("Larger proof"));
    assert!(proofs.len() > 1);
    for line in &proofs[1..] {
        let [name, column, sides, ranges, ..] = &line[..] else { panic!("{line:?}") };
        let rows = if column == "bitset" { rows::<Bitsets>() } else { rows::<Intervals>() };
        let row = rows.iter().find(|row| row.name == name).unwrap();
        let text = cell(&levels, name, column).trim_matches('*');
        let level = NAMES.into_iter().find(|(_, own)| *own == text).unwrap().0;
        assert_eq!(
            disproof(&row.check, level, &universe(ranges, sides == "subsets")),
            None,
            "{name} on {column}"
        );
    }
}

/// Holds the specialised propagators equal to the general one.
fn assert_forms_agree(column: &str, rows: &[Row]) {
    let differing = (0..).zip(rows).filter_map(|(seed, row)| {
        let mut options = row.options.clone();
        options.form = Form::General;
        let boxes = Universe::random(row.ranges.clone(), effort(16))
            .with_holes()
            .with_seed(seed + column.len() as u64);
        match row.check.compare(&row.check.clone().with_options(options), &boxes) {
            Ok(comparison) if comparison.verdict() == Verdict::Equal => None,
            // Through hulls the general form sees no hole, while a specialised propagator may still cut or read one.
            Ok(comparison) if comparison.verdict() == Verdict::Stronger && column == "hulls" => None,
            Ok(comparison) => Some(format!("{}: {comparison}", row.name)),
            Err(violation) => Some(format!("{}: {violation}", row.name)),
        }
    });
    let differing: Vec<String> = differing.collect();
    assert!(differing.is_empty(), "on {column}:\n{}", differing.join("\n"));
}

fn assert_laws(column: &str, rows: &[Row]) {
    let broken = (0..).zip(rows).filter_map(|(seed, row)| {
        let seed = seed * 100 + column.len() as u64;
        let mut universe = Universe::random(row.ranges.clone(), effort(2)).with_holes().with_seed(seed);
        universe = if row.repeats { universe.with_repeats() } else { universe };
        let outcome = row.check.laws(&universe).and_then(|_| row.check.laws(&universe.with_extremes()));
        outcome.err().map(|violation| format!("{} on {column}: {violation}", row.name))
    });
    let broken: Vec<String> = broken.collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

fn changed(rows: Vec<Row>, change: impl Fn(Check) -> Check) -> Vec<Row> {
    rows.into_iter().map(|row| Row { check: change(row.check), ..row }).collect()
}

macro_rules! columns {
    ($($test:ident: $column:literal, holes: $holes:literal, $rows:expr, $(#[$slow:meta])? $levels:ident;)*) => {$(
        mod $test {
            use super::*;

            #[test]
            fn laws() {
                assert_laws(stringify!($test), &$rows);
            }

            #[test]
            $(#[$slow])?
            fn $levels() {
                assert_column($column, $holes, &$rows);
            }

            #[test]
            fn forms_agree() {
                assert_forms_agree(stringify!($test), &$rows);
            }
        }
    )*};
}

columns! {
    intervals: "interval", holes: false, rows::<Intervals>(), levels;
    intervals_of_32_bits: "interval", holes: false, rows::<Store<Interval<i32>>>(), levels;
    big_intervals: "interval", holes: false, rows::<Store<Interval<BigInt>>>(), levels;
    bitsets: "bitset", holes: true, rows::<Bitsets>(), levels;
    hulls: "hull of a bitset", holes: true, changed(rows::<Bitsets>(), |check| check.through(View::Hull)), levels;
    octagons: "octagon", holes: false, rows::<Octagon>(), levels;
    products: "octagon × bitset", holes: true, rows::<Product<Octagon, Bitsets>>(),
        #[ignore = "slow"] slow_levels;
    parities: "interval × parity", holes: true, rows::<Store<Reduced<Interval, Parity>>>(),
        #[ignore = "slow"] slow_levels;
    set_intervals: "set interval", holes: false, set_rows::<Product<Bitsets, Store<SetInterval>>>(), levels;
}

#[cfg(feature = "slow-tests")]
mod further_lattices {
    use domains::{Congruence, KnownBits, Union};

    use super::*;

    fn assert_all(column: &str, rows: &[Row]) {
        assert_column(column, true, rows);
        assert_laws(column, rows);
        assert_forms_agree(column, rows);
    }

    #[test]
    #[ignore = "slow"]
    fn slow_column_of_congruences() {
        assert_all("interval × congruence", &rows::<Store<Reduced<Interval, Congruence>>>());
    }

    #[test]
    #[ignore = "slow"]
    fn slow_column_of_known_bits() {
        assert_all("interval × known bits", &rows::<Store<Reduced<Interval, KnownBits>>>());
    }

    #[test]
    #[ignore = "slow"]
    fn slow_column_of_unions() {
        assert_all("union of intervals", &rows::<Store<Union<Interval, 16>>>());
    }
}

#[test]
fn tapes_keep_the_laws_too() {
    assert_laws("interval tapes", &changed(rows::<Intervals>(), |check| check.with_options(general())));
    assert_laws("bitset tapes", &changed(rows::<Bitsets>(), |check| check.with_options(general())));
}

#[test]
fn forms_agree_on_awkward_lattices_of_integers() {
    use integers::{blocks, constants, exact, lower_bounds, signs, two_ranges};
    let closures: [(&str, integers::Closure); 6] = [
        ("signs", signs),
        ("constants", constants),
        ("lower bounds", lower_bounds),
        ("blocks", blocks),
        ("two ranges", two_ranges),
        ("exact sets", exact),
    ];
    for (name, closure) in closures {
        integers::choose(closure);
        assert_forms_agree(name, &rows::<Store<integers::Closed<false>>>());
    }
    assert_forms_agree("parity", &rows::<Store<Parity>>());
}

#[test]
fn forms_agree_on_awkward_lattices_of_sets() {
    let closures: [(&str, sets::Closure); 3] = [
        ("length-lex", sets::length_lex),
        ("constants", sets::constants),
        ("cardinalities", sets::cardinalities),
    ];
    for (name, closure) in closures {
        sets::choose(closure);
        assert_forms_agree(name, &set_rows::<Product<Bitsets, Store<sets::Family<false>>>>());
    }
}
