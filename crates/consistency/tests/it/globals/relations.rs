//! On a relational domain no global is weaker than its decomposition, and none loses a solution.

use consistency::oracle::Oracle;
use domains::{Octagon, Product};
use lattice_core::global::{self, Automaton, Empty};
use lattice_core::{
    Domain, Formula, Formulas, IntegerLattice, Lattice, Model, Narrowing, Operator, Parameter, Predicate,
    Term, Terms, Variable,
};
use pc::Pc;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::{Bitsets, effort};

type Both = Product<Bitsets, Octagon>;

struct Instance {
    random: TestRng,
    model: Model,
    variables: Vec<Variable>,
}

impl Instance {
    fn pick(&mut self, low: i64, high: i64) -> i64 {
        self.random.random_range(low..=high)
    }

    fn known(&mut self) -> Variable {
        self.variables[self.random.random_range(0..self.variables.len())]
    }

    /// Mostly a new variable within `low..=high`, and otherwise a constant or a view of one.
    fn term(&mut self, low: i64, high: i64) -> Term {
        let (kind, offset) = (self.pick(0, 15), self.pick(-2, 2));
        let mut fresh = |low, high| {
            self.variables.push(self.model.integer(low..=high));
            self.variables[self.variables.len() - 1]
        };
        match kind {
            0 | 1 => self.pick(low, high).into(),
            2..=4 => fresh(low - offset, high - offset) + offset,
            5 => offset - fresh(offset - high, offset - low),
            6 => fresh(low, high + 2) - self.known(),
            7 => self.known() + offset.max(0),
            8 => self.known().into(),
            _ => fresh(low, high).into(),
        }
    }

    fn terms(&mut self, count: i64, low: i64, high: i64) -> Vec<Term> {
        (0..count).map(|_| self.term(low, high)).collect()
    }

    /// A duration, demand or size, which is a constant more often than not.
    fn amount(&mut self) -> Term {
        if self.pick(0, 2) == 0 { self.term(0, 3) } else { self.pick(0, 3).into() }
    }

    fn empty(&mut self) -> Empty {
        [Empty::Anywhere, Empty::Outside][self.pick(0, 1) as usize]
    }

    /// Posts an octagonal constraint, at times under a guard that the walk will decide.
    fn relate(&mut self) {
        let (x, y, gap) = (self.known(), self.known(), self.pick(-1, 2));
        let formula = match self.pick(0, 6) {
            0 => x.equals(y + gap),
            1 => x.differs_from(y + gap),
            2 => (x + y).at_most(gap + 6),
            3 => x.at_most(y + gap) & y.at_most(x + 1),
            _ => x.at_most(y + gap),
        };
        if self.pick(0, 3) == 0 {
            let guard = self.model.boolean();
            self.variables.push(guard);
            self.model.post(guard.implies(formula));
        } else {
            self.model.post(formula);
        }
    }

    /// Takes the same random decisions on both, and compares them after each.
    fn walk<D: Domain + Default>(&mut self, models: &[Model; 2]) -> Result<(), String> {
        let [mut global, mut decomposed] =
            models.each_ref().map(|model| Pc::new(D::default(), model).unwrap());
        let mut decisions = Vec::new();
        while global.propagate().is_ok() {
            if decomposed.propagate().is_err() {
                return Err(format!("only the decomposition fails after {decisions:?}"));
            }
            for (at, &x) in self.variables.iter().enumerate() {
                let (own, other) = (global.project(x).members(), decomposed.project(x).members());
                if !own.is_subset(&other) {
                    return Err(format!("{x:?} is {own:?}, not {other:?}, after {decisions:?}"));
                }
                for &y in &self.variables[..at] {
                    let (own, other) = (global.project_difference(x, y), decomposed.project_difference(x, y));
                    if !own.is_within(&other) {
                        return Err(format!("{x:?} − {y:?} is {own:?}, not {other:?}, after {decisions:?}"));
                    }
                }
            }
            let open: Vec<_> =
                self.variables.iter().copied().filter(|x| global.fixed(*x).is_none()).collect();
            if open.is_empty() {
                break;
            }
            let x = open[self.random.random_range(0..open.len())];
            let cut = self.pick(global.lower(x), global.upper(x) - 1);
            let narrowing = [Narrowing::AtMost(cut), Narrowing::AtLeast(cut + 1)][self.pick(0, 1) as usize];
            decisions.push((x, narrowing));
            for pc in [&mut global, &mut decomposed] {
                pc.save();
                let _ = pc.assume(x, narrowing);
            }
        }
        Ok(())
    }

    /// Whether the model is small enough to enumerate, and has a solution. All of them must survive propagation.
    fn keeps_solutions<D: Domain + Default>(&self, model: &Model) -> bool {
        let mut pc = Pc::new(D::default(), model).unwrap();
        let size = |x: &Variable| match model.declaration(*x) {
            Some(lattice_core::Declaration::Integer(values)) => values.count() as f64,
            _ => 1.0,
        };
        if self.variables.iter().map(size).product::<f64>() > 1500.0 {
            return false;
        }
        let solutions = Oracle::new(model).unwrap().solutions().unwrap();
        for solution in solutions.iter().step_by(1 + solutions.len() / 6) {
            pc.save();
            for x in &self.variables {
                let kept = pc.assume(*x, Narrowing::Exactly(solution.value(*x).unwrap())).and(pc.propagate());
                assert!(kept.is_ok(), "{solution:?} is lost: {model:?}");
            }
            pc.restore();
        }
        !solutions.is_empty()
    }
}

#[track_caller]
fn is_no_weaker(build: impl Fn(&mut Instance) -> Formula) {
    let (mut faults, mut satisfiable) = (Vec::new(), 0);
    for round in 0..effort(40) {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &round.to_le_bytes().repeat(8));
        let mut model = Model::new();
        let mut instance = Instance { random, variables: vec![model.integer(0..=4)], model };
        let formula = build(&mut instance);
        (0..instance.pick(1, 4)).for_each(|_| instance.relate());
        let Some((Operator::Global(global), terms)) = formula.expression().parts() else { continue };
        let models = [formula.clone(), global.decompose(terms).into()].map(|formula| {
            let mut model = instance.model.clone();
            model.post(if round % 8 < 7 { formula } else { !formula });
            model
        });
        let (outcome, has_solutions) = match round % 2 {
            0 => (instance.walk::<Octagon>(&models), instance.keeps_solutions::<Octagon>(&models[0])),
            _ => (instance.walk::<Both>(&models), instance.keeps_solutions::<Both>(&models[0])),
        };
        satisfiable += u32::from(has_solutions);
        faults.extend(outcome.err().map(|fault| {
            let declarations: Vec<_> = models[0].declarations().collect();
            let formulas: Vec<_> = models[0].constraints().iter().map(|posted| &posted.formula).collect();
            format!("round {round}: {fault}\n  {formulas:?}\n  {declarations:?}")
        }));
    }
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} faults, such as\n{}",
        faults.len(),
        faults[..faults.len().min(3)].join("\n")
    );
    assert!(satisfiable > 0, "no instance was checked against its solutions");
}

#[test]
fn all_different() {
    is_no_weaker(|instance| {
        let count = instance.pick(2, 4);
        let terms = instance.terms(count, 0, 4);
        if instance.pick(0, 1) == 0 {
            global::all_different(terms)
        } else {
            global::all_different_by_value(terms)
        }
    });
}

#[test]
fn all_different_except() {
    is_no_weaker(|instance| global::all_different_except(instance.terms(3, 0, 3), [0]));
}

#[test]
fn value_precedence() {
    is_no_weaker(|instance| global::value_precedence(instance.terms(3, 0, 3), 1..=3));
}

#[test]
fn bin_packing() {
    is_no_weaker(|instance| {
        let bins = instance.terms(2, 0, 1);
        global::bin_packing(bins.into_iter().zip([1, 2]), instance.terms(2, 0, 3))
    });
}

#[test]
fn disjunctive() {
    is_no_weaker(|instance| {
        let tasks: Vec<_> =
            (0..instance.pick(2, 4)).map(|_| (instance.term(0, 7), instance.amount())).collect();
        global::disjunctive(tasks, instance.empty())
    });
}

#[test]
fn cumulative() {
    is_no_weaker(|instance| {
        let tasks: Vec<_> = (0..instance.pick(2, 4))
            .map(|_| (instance.term(0, 5), instance.amount(), instance.amount()))
            .collect();
        global::cumulative(tasks, instance.term(3, 4))
    });
}

#[test]
fn non_overlapping() {
    is_no_weaker(|instance| {
        let rectangles: Vec<_> = (0..instance.pick(2, 3))
            .map(|_| ([instance.term(0, 4), instance.term(0, 2)], [instance.amount(), instance.amount()]))
            .collect();
        global::non_overlapping(rectangles, instance.empty())
    });
}

#[test]
fn lexicographic() {
    is_no_weaker(|instance| {
        let [left, right] =
            [instance.pick(1, 3), instance.pick(1, 3)].map(|length| instance.terms(length, 0, 2));
        match instance.pick(0, 1) {
            0 => global::lexicographic_less(left, right),
            _ => global::lexicographic_at_most(left, right),
        }
    });
}

#[test]
fn circuit() {
    is_no_weaker(|instance| {
        let count = instance.pick(2, 4);
        global::circuit(instance.terms(count, 0, count - 1))
    });
}

#[test]
fn subcircuit() {
    is_no_weaker(|instance| {
        let count = instance.pick(2, 4);
        global::subcircuit(instance.terms(count, 0, count - 1))
    });
}

#[test]
fn inverse() {
    is_no_weaker(|instance| {
        let count = instance.pick(1, 3);
        global::inverse(instance.terms(count, 0, count - 1), instance.terms(count, 0, count - 1))
    });
}

#[test]
fn count() {
    is_no_weaker(|instance| {
        let count = instance.pick(1, 3);
        global::count(instance.terms(count, 0, 3), instance.term(0, 3), instance.term(0, 2))
    });
}

#[test]
fn cardinality() {
    is_no_weaker(|instance| {
        global::cardinality(instance.terms(3, 0, 2), [(0, instance.term(0, 2)), (2, instance.term(0, 2))])
    });
}

#[test]
fn extrema() {
    is_no_weaker(|instance| {
        let count = instance.pick(1, 3);
        let (terms, result) = (instance.terms(count, 0, 4), instance.term(0, 4));
        if instance.pick(0, 1) == 0 { global::minimum(terms, result) } else { global::maximum(terms, result) }
    });
}

#[test]
fn table() {
    is_no_weaker(|instance| {
        let rows: Vec<_> = (0..instance.pick(1, 9)).map(|_| [(); 3].map(|()| instance.pick(0, 3))).collect();
        global::table(instance.terms(3, 0, 3), rows)
    });
}

#[test]
fn regular() {
    is_no_weaker(|instance| {
        let arrows: Vec<_> =
            (0..9).map(|at| (at / 3, instance.pick(0, 3), instance.pick(0, 2) as usize)).collect();
        global::regular(instance.terms(3, 0, 3), Automaton::new(0, [0, 2], arrows))
    });
}

fn fails(model: &Model) -> bool {
    let on_octagon = Pc::new(Octagon::<i64>::new(), model).unwrap().propagate().is_err();
    assert_eq!(Pc::new(Both::default(), model).unwrap().propagate().is_err(), on_octagon);
    on_octagon
}

/// The decomposition has x + d ≤ y, a sum of three variables, which no octagon tracks.
#[test]
fn a_variable_duration_must_fit_in_the_gap() {
    let mut model = Model::new();
    let (x, y, duration) = (model.integer(0..=99), model.integer(0..=99), model.integer(1..=9));
    model.post(x.less_than(y) & y.at_most(x + 4));
    for global in [
        global::disjunctive([(x, Term::from(duration)), (y, 2.into())], Empty::Outside),
        global::cumulative([(x, Term::from(duration), 2), (y, 2.into(), 2)], 3),
    ] {
        let mut model = model.clone();
        model.post(global);
        let mut pc = Pc::new(Octagon::<i64>::new(), &model).unwrap();
        pc.propagate().unwrap();
        assert_eq!(pc.upper(duration), 4);
    }
}

#[test]
fn a_predicate_of_a_user_is_as_strong_as_its_decomposition() {
    let apart = Predicate::new("apart", [Parameter::INTEGER; 2], |values| {
        (values.integer(0) - values.integer(1)).abs() >= 3.into()
    })
    .with_decomposition(|terms| {
        let (x, y) = (&terms.integer(0), &terms.integer(1));
        x.at_least(y + 3) | y.at_least(x + 3)
    });
    let mut model = Model::new();
    let (x, y) = (model.integer(0..=9999), model.integer(0..=9999));
    for call in [apart.apply((x, y)), apart.apply((x, y)) | apart.apply((y, x))] {
        for gap in [2, 3] {
            let mut model = model.clone();
            model.post(&call & x.at_most(y) & y.at_most(x + gap));
            assert_eq!(fails(&model), gap == 2, "{call:?}");
        }
    }
}

/// Each global that compares its arguments, on `terms`. It is false if the first and the last are equal.
fn large_globals(terms: &[Variable]) -> [Formula; 6] {
    let (first, last, count) = (terms[0], terms[terms.len() - 1], terms.len() as i64);
    let word = |head: Variable| [head].into_iter().chain(terms[1..terms.len() - 1].iter().copied());
    [
        global::all_different(terms),
        global::disjunctive(terms.iter().map(|start| (start, 2)), Empty::Outside),
        global::cumulative(terms.iter().map(|start| (start, 2, 2)), 3),
        global::non_overlapping(terms.iter().map(|x| ([Term::from(x), 0.into()], [2, 2])), Empty::Outside),
        global::lexicographic_less(word(first), word(last)),
        global::count_between(&terms[1..], first, -count, 0),
    ]
}

#[test]
fn a_large_global_sees_two_related_arguments_at_linear_cost() {
    let mut model = Model::new();
    let terms = model.integers(300, 0..=900);
    for global in large_globals(&terms) {
        for gap in [0, 2] {
            let mut model = model.clone();
            model.post(&global & (terms[0] + gap).equals(terms[299]));
            assert_eq!(fails(&model), gap == 0, "{global:?}");
            let pc = Pc::new(Octagon::<i64>::new(), &model).unwrap();
            assert!(pc.memory() < 1000 * terms.len(), "{} bytes for {global:?}", pc.memory());
        }
    }
}

/// Chains fill the components with far more pairs than a global takes.
#[test]
fn among_too_many_pairs_the_closest_are_taken() {
    let mut model = Model::new();
    let (terms, between) = (model.integers(400, 0..=9000), model.integer(0..=9000));
    model.post(terms[370].equals(between) & between.equals(terms[300]));
    terms.windows(2).for_each(|pair| model.post(pair[0].at_most(pair[1] + 50)));
    model.post(global::all_different(&terms));
    let mut pc = Pc::new(Octagon::<i64>::new(), &model).unwrap();
    assert!(pc.propagate().is_err());
    assert!(pc.reserved().len() < 3 * terms.len(), "{} names", pc.reserved().len());
}
