//! The models of the experiments. Each fixes its search, so that contenders of equal strength explore the same tree.

use lab::Problem;
use treillis::prelude::*;

/// Numbers below a limit that look random, and are the same on every run.
fn dice(mut state: u64) -> impl FnMut(usize) -> usize {
    move |limit| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    }
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
}

fn in_order(model: &mut Model, variables: impl IntoIterator<Item = Variable>, values: ValueChoice) {
    model.search(Phase::new(variables, VariableChoice::InputOrder, values));
}

/// x ≠ y + 1.
pub fn disequality() -> Problem {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=7), model.integer(0..=7));
    model.post(x.differs_from(y + 1));
    Problem::named_model("x != y + 1", model, ["x", "y"])
}

/// Queens on a board, with three disequalities for each two.
pub fn queens(size: usize) -> Problem {
    let mut model = Model::new();
    let rows = model.integers(size, 1..=size as i64);
    for (a, b) in pairs(size) {
        let gap = (b - a) as i64;
        [-gap, 0, gap].into_iter().for_each(|offset| model.post(rows[a].differs_from(rows[b] + offset)));
    }
    in_order(&mut model, rows, ValueChoice::Minimum);
    Problem::model(format!("queens-{size}"), model)
}

/// The shortest ruler on which all distances between marks differ.
pub fn golomb(count: usize) -> Problem {
    let (mut model, longest) = (Model::new(), (count * count) as i64);
    let marks = model.integers(count, 0..=longest);
    let distances = model.integers(pairs(count).count(), 1..=longest);
    model.post(marks[0].equals(0));
    pairs(count)
        .zip(&distances)
        .for_each(|((a, b), distance)| model.post(distance.equals(marks[b] - marks[a])));
    pairs(distances.len()).for_each(|(a, b)| model.post(distances[a].differs_from(distances[b])));
    model.minimize(marks[count - 1]);
    in_order(&mut model, marks, ValueChoice::Minimum);
    Problem::model(format!("golomb-{count}"), model)
}

/// Colours a random graph in which a vertex has about eight neighbours.
pub fn colouring(vertices: usize, colours: i64) -> Problem {
    let (mut model, mut roll) = (Model::new(), dice(1));
    let colour = model.integers(vertices, 1..=colours);
    pairs(vertices)
        .filter(|_| roll(vertices) < 8)
        .for_each(|(a, b)| model.post(colour[a].differs_from(colour[b])));
    in_order(&mut model, colour, ValueChoice::Minimum);
    Problem::model(format!("colouring-{vertices}"), model)
}

/// Project scheduling with precedences and two resources, each checked at the start of every task.
pub fn project(tasks: usize, seed: u64) -> Problem {
    let (mut model, mut roll) = (Model::new(), dice(seed));
    let durations: Vec<i64> = (0..tasks).map(|_| 1 + roll(9) as i64).collect();
    let horizon: i64 = durations.iter().sum();
    let (starts, ends) = (model.integers(tasks, 0..=horizon), model.integers(tasks, 0..=horizon));
    let makespan = model.integer(0..=horizon);
    pairs(tasks).filter(|_| roll(tasks) < 3).for_each(|(a, b)| model.post(ends[a].at_most(starts[b])));
    let demands = [(); 2].map(|()| (0..tasks).map(|_| roll(6) as i64).collect::<Vec<_>>());
    for task in 0..tasks {
        model.post(ends[task].equals(starts[task] + durations[task]));
        model.post(ends[task].at_most(makespan));
        let running: Vec<(usize, Variable)> =
            (0..tasks).filter(|other| *other != task).map(|other| (other, model.boolean())).collect();
        for &(other, runs) in &running {
            let (has_begun, goes_on) = (model.boolean(), model.boolean());
            model.post(has_begun.if_and_only_if(starts[other].at_most(starts[task])));
            model.post(goes_on.if_and_only_if(starts[task].less_than(ends[other])));
            model.post(runs.if_and_only_if(has_begun & goes_on));
        }
        for demand in &demands {
            model.post(
                Term::linear(running.iter().map(|(other, runs)| (demand[*other], *runs)))
                    .at_most(8 - demand[task]),
            );
        }
    }
    model.minimize(makespan);
    model.search(Phase::new(starts, VariableChoice::Smallest, ValueChoice::Minimum));
    in_order(&mut model, [makespan], ValueChoice::Minimum);
    Problem::model(format!("project-{tasks}"), model)
}

/// A random job shop. Search decides the order of each two tasks on a machine. `scale` refines the unit of
/// time: each duration is multiplied by it, except that the first task of each job takes one unit.
pub fn job_shop(jobs: usize, machines: usize, scale: i64) -> Problem {
    let (mut model, mut roll) = (Model::new(), dice((jobs * machines) as u64));
    let mut tasks: Vec<(usize, i64)> = Vec::new();
    for _ in 0..jobs {
        let mut route: Vec<usize> = (0..machines).collect();
        for step in 0..machines {
            let (machine, duration) = (route.swap_remove(roll(route.len())), 1 + roll(9) as i64);
            tasks.push((machine, if step == 0 && scale > 1 { 1 } else { duration * scale }));
        }
    }
    let horizon: i64 = tasks.iter().map(|(_, duration)| duration).sum();
    let (starts, makespan) = (model.integers(tasks.len(), 0..=horizon), model.integer(0..=horizon));
    let ends_by = |task: usize, time: Variable| (starts[task] + tasks[task].1).at_most(time);
    for task in 0..tasks.len() {
        model.post(ends_by(task, if (task + 1) % machines == 0 { makespan } else { starts[task + 1] }));
    }
    let mut orders = Vec::new();
    for (a, b) in pairs(tasks.len()).filter(|(a, b)| tasks[*a].0 == tasks[*b].0) {
        let is_swapped = model.boolean();
        model.post(is_swapped.implies(ends_by(b, starts[a])));
        model.post((!is_swapped).implies(ends_by(a, starts[b])));
        orders.push(is_swapped);
    }
    model.minimize(makespan);
    in_order(
        &mut model,
        orders.into_iter().chain([makespan]).chain(starts.iter().copied()),
        ValueChoice::Minimum,
    );
    Problem::model(format!("shop-{jobs}x{machines}{}", if scale > 1 { "-fine" } else { "" }), model)
}

/// x + 2 ≤ y ∨ y + 3 ≤ x.
pub fn tasks_apart() -> Problem {
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=7), model.integer(0..=7));
    model.post((x + 2).at_most(y) | (y + 3).at_most(x));
    Problem::named_model("two tasks apart", model, ["x", "y"])
}

/// Packs the squares of sides 1 to `count` into a rectangle, with a disjunction of four sides for each two.
pub fn packing(count: usize, width: i64, height: i64) -> Problem {
    let mut model = Model::new();
    let mut square = |side: i64| (side, [width, height].map(|room| model.integer(0..=room - side)));
    let squares: Vec<(i64, [Variable; 2])> = (1..=count as i64).map(&mut square).collect();
    let before =
        |a: usize, b: usize, axis: usize| (squares[a].1[axis] + squares[a].0).at_most(squares[b].1[axis]);
    for (a, b) in pairs(count) {
        model.post(Formula::any([before(a, b, 0), before(b, a, 0), before(a, b, 1), before(b, a, 1)]));
    }
    in_order(&mut model, squares.iter().flat_map(|(_, corner)| *corner), ValueChoice::Minimum);
    Problem::model(format!("packing-{count}"), model)
}

/// a·b = c, with factors in ±`reach`.
pub fn product(reach: i64) -> Problem {
    let mut model = Model::new();
    let (a, b, c) = (
        model.integer(-reach..=reach),
        model.integer(-reach..=reach),
        model.integer(-reach * reach..=reach * reach),
    );
    model.post((a * b).equals(c));
    Problem::named_model(format!("a * b = c, factors up to {reach}"), model, ["a", "b", "c"])
}

/// The proper factors of a number.
pub fn factoring(number: i64) -> Problem {
    let mut model = Model::new();
    let (a, b) = (model.integer(2..=number), model.integer(2..=number));
    model.post((a * b).equals(number) & a.at_most(b));
    in_order(&mut model, [a, b], ValueChoice::Split);
    Problem::model("factoring", model)
}

/// The whole-numbered cuboid of a given volume with the shortest edges.
pub fn cuboid(volume: i64) -> Problem {
    let mut model = Model::new();
    let [a, b, c, base] = [(); 4].map(|()| model.integer(1..=volume));
    model.post((a * b).equals(base) & (base * c).equals(volume) & a.at_most(b) & b.at_most(c));
    model.minimize(a + b + c);
    in_order(&mut model, [a, b, c], ValueChoice::Split);
    Problem::model("cuboid", model)
}

/// The products of two numbers in a narrow band that lie within 20 of a target.
pub fn near_product(target: i64) -> Problem {
    let (mut model, root) = (Model::new(), target.isqrt());
    let (a, b) = (model.integer(root / 4..=root), model.integer(root..=4 * root));
    let c = model.integer(target - 20..=target + 20);
    model.post((a * b).equals(c));
    in_order(&mut model, [a, b], ValueChoice::Split);
    Problem::model("near-product", model)
}

/// Arranges 1 to `count` in a ring so that the products of neighbours have the least sum.
pub fn sum_of_products(count: usize) -> Problem {
    let (mut model, top) = (Model::new(), count as i64);
    let (ring, products) = (model.integers(count, 1..=top), model.integers(count, 1..=top * top));
    pairs(count).for_each(|(a, b)| model.post(ring[a].differs_from(ring[b])));
    (0..count).for_each(|at| model.post((ring[at] * ring[(at + 1) % count]).equals(products[at])));
    model.minimize(Term::sum(products));
    in_order(&mut model, ring, ValueChoice::Minimum);
    Problem::model("ring", model)
}

/// The right triangles with whole sides up to `longest`, by a² = (c − b)·(c + b).
pub fn pythagoras(longest: i64) -> Problem {
    let mut model = Model::new();
    let [a, b, c, difference] = [(); 4].map(|()| model.integer(1..=longest));
    let (sum, square) = (model.integer(1..=2 * longest), model.integer(1..=longest * longest));
    model.post(difference.equals(c - b) & sum.equals(c + b) & a.at_most(b));
    model.post(a.square().equals(square) & (difference * sum).equals(square));
    in_order(&mut model, [a, difference, b, c], ValueChoice::Split);
    Problem::model("triangles", model)
}

/// Broyden's banded system of `size` equations, on ±`bound`.
pub fn broyden(size: usize, bound: &str) -> Problem {
    let equation = |i: usize| {
        let band = (i.saturating_sub(5).max(1)..=size.min(i + 1)).filter(|j| *j != i);
        let others: String = band.map(|j| format!(" - x({j})*(1 + x({j}))")).collect();
        format!("x({i})*(2 + 5*x({i})^2) + 1{others} = 0;\n")
    };
    let equations: String = (1..=size).map(equation).collect();
    Problem::text(
        format!("broyden-{size}.bch"),
        format!("Variables x[{size}] in [-{bound}, {bound}];\nConstraints\n{equations}end"),
    )
}
