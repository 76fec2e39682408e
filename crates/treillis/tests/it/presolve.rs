//! A simplified model has the solutions and the optimum of the model as written.

use std::ops::ControlFlow;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use treillis::lattice_core::{Expression, Operator};
use treillis::prelude::*;
use treillis::{Event, Preparation, Summary};

/// The shapes that simplification looks for, over few variables, so that they meet and repeat.
fn model(choices: &[u8]) -> Model {
    let mut choices = choices.iter().cycle();
    let mut below = |limit: usize| usize::from(*choices.next().unwrap()) % limit;
    let mut model = Model::new();
    let (numbers, flags) = (model.integers(4, -1..=2), model.integers(3, 0..=1));
    for _ in 0..=below(6) {
        let [x, y, z] = [(); 3].map(|()| numbers[below(4)]);
        let [a, b] = [(); 2].map(|()| flags[below(3)]);
        let constant = below(3) as i64 - 1;
        let formula = match below(11) {
            0 => x.equals(y),
            1 => a.equals(x),
            2 => a.if_and_only_if(b),
            3 => Term::linear([(2, x), (-2, y)]).equals(2 * constant),
            4 => Term::linear([(below(5) as i64 - 2, x)]).differs_from(constant),
            5 => a.if_and_only_if(x.at_most(y)) & b.if_and_only_if(z.at_most(y)),
            6 => {
                model.post(a.if_and_only_if(x.equals(constant)));
                b.if_and_only_if(y.equals(constant))
            }
            7 => {
                model.post((x / y).equals(z));
                (x / y).equals(numbers[0])
            }
            8 => Term::linear([(3, x), (constant, y)]).equals(model.integer(..)),
            kind => {
                let index = if below(4) == 0 { model.integer([1, 2, 5]) } else { model.integer(1..=6) };
                let summands = [(below(3) as i64, x), (below(5) as i64 - 2, y), (-1, index)];
                model.post(Term::linear(summands).equals(constant - 2));
                let access = match kind {
                    9 => Expression::apply(
                        Operator::Lookup { first: 1, table: [2, 0, 1, 1, -1].into() },
                        [index.into()],
                    ),
                    _ => Expression::apply(
                        Operator::Element { first: 1 },
                        [index, x, a, z, y, b].map(Expression::from),
                    ),
                };
                Term::from(access).equals(z)
            }
        };
        model.post(formula);
    }
    if below(3) == 0 {
        model.maximize(numbers[3] - flags[2]);
    }
    model
}

fn run(model: &Model, preparation: Preparation) -> (Vec<Vec<i64>>, Summary) {
    let mut configuration = Configuration::default();
    configuration.preparation = preparation;
    let mut points = Vec::new();
    let summary = treillis::solve(model.clone(), &configuration, &Limits::new(), |event| {
        if let Event::Solution(solution, _) = event {
            points
                .push(model.scope().variables().map(|variable| solution.value(variable).unwrap()).collect());
        }
        ControlFlow::Continue(())
    });
    points.sort();
    (points, summary.unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn solutions_are_kept(choices in prop::collection::vec(any::<u8>(), 83)) {
        let model = model(&choices);
        let (simple, written) = (run(&model, Preparation::Simplify), run(&model, Preparation::AsWritten));
        prop_assert_eq!(&simple.1.objective, &written.1.objective);
        if model.goal().objective().is_none() {
            prop_assert_eq!(simple.0, written.0, "{:?}", model.constraints());
        }
    }
}

#[test]
fn aliases_duplicates_and_indices_are_gone() {
    let mut model = Model::new();
    let [x, y, row, index, entry] = [0..=2, 0..=2, 0..=1, 0..=5, 0..=9].map(|values| model.integer(values));
    model.post(x.equals(y));
    model.post(x.differs_from(row));
    model.post(y.differs_from(row));
    model.post((3 * row + x).equals(index));
    model.post(Term::element([4, 5, 6, 7, 8, 9], index).equals(entry));
    let (points, summary) = run(&model, Preparation::Simplify);
    assert_eq!(summary.constraints, 2);
    assert_eq!(points, [[0, 0, 1, 3, 7], [1, 1, 0, 1, 5], [2, 2, 0, 2, 6], [2, 2, 1, 5, 9]]);
}
