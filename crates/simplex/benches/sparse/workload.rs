//! Sparse programs of five kinds and any size. Each is feasible and bounded, and the same in every run.

const INFINITY: f64 = f64::INFINITY;

/// The lower and upper bound.
pub(crate) type Bounds = (f64, f64);

/// A program as plain data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(crate) columns: Vec<Bounds>,
    pub(crate) rows: Vec<(Bounds, Vec<(usize, f64)>)>,
    pub(crate) objective: Vec<(usize, f64)>,
}

impl Program {
    fn column(&mut self, low: f64, high: f64, cost: f64) -> usize {
        self.objective.extend((cost != 0.0).then_some((self.columns.len(), cost)));
        self.columns.push((low, high));
        self.columns.len() - 1
    }

    pub(crate) fn load(&self) -> simplex::Simplex {
        let mut simplex = simplex::Simplex::new();
        for &(low, high) in &self.columns {
            simplex.add_column(low, high);
        }
        for ((low, high), terms) in &self.rows {
            simplex.add_row(*low, *high, terms.iter().copied());
        }
        simplex.set_objective(&self.objective);
        simplex
    }
}

/// A linear congruential generator.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    fn number(&mut self, low: usize, high: usize) -> f64 {
        (low + self.below(high - low + 1)) as f64
    }

    /// Up to `count` distinct indices below `limit`: mostly near `centre`, and one in twenty anywhere.
    fn neighbours(&mut self, count: usize, centre: usize, limit: usize) -> Vec<usize> {
        let mut pick =
            |_| if self.below(20) == 0 { self.below(limit) } else { (centre + self.below(60)) % limit };
        let mut indices: Vec<usize> = (0..count).map(&mut pick).collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }
}

/// Builds a program with about this many rows.
pub(crate) type Family = fn(usize, &mut Random) -> Program;

pub(crate) const FAMILIES: [(&str, Family); 5] =
    [("covering", covering), ("packing", packing), ("flow", flow), ("schedule", schedule), ("lots", lots)];

/// Set covering with few distinct costs, which is degenerate.
fn covering(rows: usize, random: &mut Random) -> Program {
    let mut program = Program::default();
    for _ in 0..2 * rows {
        program.column(0.0, 1.0, random.number(1, 3));
    }
    for row in 0..rows {
        let terms = random.neighbours(4, 2 * row, 2 * rows).into_iter().map(|column| (column, 1.0));
        program.rows.push(((1.0, INFINITY), terms.collect()));
    }
    program
}

/// Profits on columns without upper bounds, so the first basis is not dual feasible.
fn packing(rows: usize, random: &mut Random) -> Program {
    let mut program = Program::default();
    program.rows.extend((0..rows).map(|_| ((-INFINITY, random.number(100, 1000)), Vec::new())));
    for centre in 0..rows {
        let column = program.column(0.0, INFINITY, -random.number(10, 100));
        for row in random.neighbours(4, centre, rows) {
            program.rows[row].1.push((column, random.number(1, 30)));
        }
    }
    program
}

/// A flow of least cost, with capacities on all arcs but those of a dear ring.
fn flow(nodes: usize, random: &mut Random) -> Program {
    let mut program = Program::default();
    let mut supplies = vec![0.0; nodes];
    for _ in 0..nodes / 4 {
        let amount = random.number(1, 20);
        supplies[random.below(nodes)] += amount;
        supplies[random.below(nodes)] -= amount;
    }
    program.rows.extend(supplies.into_iter().map(|supply| ((supply, supply), Vec::new())));
    for from in 0..nodes {
        let others = random.neighbours(4, from + nodes - 30, nodes);
        for (at, to) in
            [(from + 1) % nodes].into_iter().chain(others).enumerate().filter(|&(_, to)| to != from)
        {
            let (capacity, cost) =
                if at == 0 { (INFINITY, 100.0) } else { (random.number(5, 30), random.number(1, 50)) };
            let arc = program.column(0.0, capacity, cost);
            program.rows[from].1.push((arc, 1.0));
            program.rows[to].1.push((arc, -1.0));
        }
    }
    program
}

/// Tasks with precedences, which may be shortened at a price, and of which some are dear to start late.
fn schedule(rows: usize, random: &mut Random) -> Program {
    let (mut program, mut tasks) = (Program::default(), Vec::<(usize, usize, f64)>::new());
    while program.rows.len() < rows {
        let (duration, lateness) =
            (random.number(4, 20), if random.below(10) == 0 { random.number(1, 3) } else { 0.0 });
        let start = program.column(0.0, 1e6, lateness);
        let saving = program.column(0.0, (duration / 2.0).floor(), random.number(5, rows / 10 + 10));
        for _ in 0..tasks.len().min(3) {
            let (before, saved, duration) = tasks[tasks.len() - 1 - random.below(tasks.len().min(100))];
            program.rows.push(((duration, INFINITY), vec![(start, 1.0), (before, -1.0), (saved, 1.0)]));
        }
        tasks.push((start, saving, duration));
    }
    program
}

/// Lot sizing for twenty items that share a machine, with set-ups that are tied to amounts by large coefficients.
fn lots(rows: usize, random: &mut Random) -> Program {
    let mut program = Program::default();
    let mut stocks: Vec<usize> = (0..20).map(|_| program.column(0.0, 200.0, 30.0)).collect();
    while program.rows.len() < rows {
        let mut load = Vec::new();
        for stock in &mut stocks {
            let amount = program.column(0.0, INFINITY, random.number(1, 10));
            let setup = program.column(0.0, 1.0, random.number(200, 2000));
            let (shortage, next) =
                (program.column(0.0, INFINITY, 200.0), program.column(0.0, 500.0, random.number(1, 3)));
            let demand = random.number(0, 100);
            let balance = vec![(*stock, 1.0), (amount, 1.0), (shortage, 1.0), (next, -1.0)];
            program.rows.push(((demand, demand), balance));
            program.rows.push(((-INFINITY, 0.0), vec![(amount, 1.0), (setup, -random.number(200, 600))]));
            load.extend([(amount, random.number(1, 3)), (setup, random.number(10, 50))]);
            *stock = next;
        }
        program.rows.push(((-INFINITY, random.number(1500, 2500)), load));
    }
    program
}

/// Solves after each of `count` changes of bounds, as a search would, and returns the changes.
///
/// Each dive raises the lower bounds of up to ten columns above their values, or lowers the upper ones, and then
/// takes it all back. `solve` is called after each change, and tells whether the program was feasible.
pub(crate) fn dive(
    program: &mut Program,
    simplex: &mut simplex::Simplex,
    count: usize,
    mut solve: impl FnMut(&Program, &mut simplex::Simplex) -> bool,
) -> Vec<(usize, Bounds)> {
    let (mut random, mut changes, mut trail, mut is_returning) = (Random(7), Vec::new(), Vec::new(), false);
    while changes.len() < count {
        let (column, bounds) = match if is_returning { trail.pop() } else { None } {
            Some(change) => change,
            None => {
                let column = random.below(program.columns.len());
                let ((low, high), value) = (program.columns[column], simplex.value(column));
                trail.push((column, (low, high)));
                is_returning = false;
                let (above, below) = ((value + 1e-6).floor() + 1.0, (value - 1e-6).ceil() - 1.0);
                (column, if below >= low { (low, below) } else { (above.min(high), high) })
            }
        };
        program.columns[column] = bounds;
        simplex.set_bounds(column, bounds.0, bounds.1);
        changes.push((column, bounds));
        is_returning |= !solve(program, simplex) || trail.len() == 10;
    }
    changes
}
