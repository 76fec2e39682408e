//! Times a first solve and 200 re-solves of sparse programs, and writes them out for other solvers.
//!
//! `cargo bench -p treillis-simplex --bench sparse -- [--write=FOLDER] [NAME...]` runs the programs with these
//! names, such as `flow-1000`, or all of 1,000 and 10,000 rows. The folder gets `NAME.mps`, and `NAME.bounds`
//! with one change on each line: a column and its two bounds.

mod workload;

use std::fmt::Write;
use std::time::Instant;

use simplex::Termination;
use workload::{Bounds, FAMILIES, Program, Random, dive};

const RESOLVES: usize = 200;

/// The program in free MPS format. No row of the workload has two different bounds, and no column lacks the lower.
fn mps(program: &Program) -> Result<String, std::fmt::Error> {
    let mut text = String::from("NAME sparse\nROWS\n N cost\n");
    let mut columns = vec![std::collections::BTreeMap::new(); program.columns.len()];
    let mut costs = vec![0.0; columns.len()];
    program.objective.iter().for_each(|&(column, cost)| costs[column] += cost);
    for (row, &((low, high), ref terms)) in program.rows.iter().enumerate() {
        writeln!(
            text,
            " {} r{row}",
            if low == high {
                'E'
            } else if low.is_finite() {
                'G'
            } else {
                'L'
            }
        )?;
        terms.iter().for_each(|&(column, value)| *columns[column].entry(row).or_insert(0.0) += value);
    }
    text.push_str("COLUMNS\n");
    for (column, entries) in columns.iter().enumerate() {
        writeln!(text, " x{column} cost {}", costs[column])?;
        entries.iter().try_for_each(|(row, value)| writeln!(text, " x{column} r{row} {value}"))?;
    }
    text.push_str("RHS\n");
    for (row, &((low, high), _)) in program.rows.iter().enumerate() {
        writeln!(text, " rhs r{row} {}", if low.is_finite() { low } else { high })?;
    }
    text.push_str("BOUNDS\n");
    for (column, (_, high)) in program.columns.iter().enumerate().filter(|(_, bounds)| bounds.1.is_finite()) {
        writeln!(text, " UP bound x{column} {high}")?;
    }
    Ok(text + "ENDATA\n")
}

/// Prints one line of results, and returns the changes of bounds.
fn measure(name: &str, program: &mut Program) -> Vec<(usize, Bounds)> {
    let (mut simplex, start) = (program.load(), Instant::now());
    assert_eq!(simplex.solve(usize::MAX, f64::INFINITY), Termination::Optimal);
    let (seconds, pivots, work) = (start.elapsed().as_secs_f64(), simplex.iterations(), simplex.work());
    print!("{name}\t{:.6}\t{seconds:.6}\t{pivots}\t{work}", simplex.objective_value());
    let (mut pivots, mut work, mut sum, start) = (0, 0, 0.0, Instant::now());
    let changes = dive(program, &mut simplex, RESOLVES, |_, simplex| {
        let is_feasible = simplex.solve(usize::MAX, f64::INFINITY) == Termination::Optimal;
        (pivots, work) = (pivots + simplex.iterations(), work + simplex.work());
        sum += if is_feasible { simplex.objective_value() } else { 0.0 };
        is_feasible
    });
    println!("\t{sum:.6}\t{:.6}\t{pivots}\t{work}", start.elapsed().as_secs_f64());
    changes
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (options, mut names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with("--"));
    let folder = options.iter().find_map(|option| option.strip_prefix("--write="));
    if names.is_empty() {
        names = [1000, 10_000]
            .iter()
            .flat_map(|rows| FAMILIES.map(|(kind, _)| format!("{kind}-{rows}")))
            .collect();
    }
    println!("program\tminimum\tseconds\tpivots\twork\tsum of re-solved minima\tseconds\tpivots\twork");
    for name in names {
        let (kind, rows) =
            name.split_once('-').ok_or("a name is a kind and a number of rows, as in flow-1000")?;
        let (_, family) =
            FAMILIES.iter().find(|family| family.0 == kind).ok_or(format!("no kind is called {kind}"))?;
        let program = family(rows.parse()?, &mut Random(1));
        let changes = measure(&name, &mut program.clone());
        if let Some(folder) = folder {
            let lines = changes.iter().map(|(column, (low, high))| format!("{column} {low} {high}\n"));
            std::fs::write(format!("{folder}/{name}.bounds"), lines.collect::<String>())?;
            std::fs::write(format!("{folder}/{name}.mps"), mps(&program)?)?;
        }
    }
    Ok(())
}
