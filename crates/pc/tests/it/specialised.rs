//! Specialised code reaches the same fixpoints as the general form, along any walk of narrowings and backtracks.

use domains::{Bitset, Interval, Product, Store};
use lattice_core::{
    Domain, Expression, Formula, Formulas, Hull, IntegerLattice, IntegerSet, Model, Narrowing, Operator,
    SetInterval, SetTerms, Term, Terms, Variable, View,
};
use pc::{Form, Multiplication, Options, Pc};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Hands out choices from a list that proptest can shrink, and a fresh variable for each place in a formula.
struct Builder<'a> {
    choices: std::iter::Cycle<std::slice::Iter<'a, u16>>,
    model: Model,
    /// Multiplies the spans, to reach each representation of a bitset.
    scale: i64,
    holes: bool,
    guards: Vec<Variable>,
}

impl Builder<'_> {
    fn below(&mut self, limit: i64) -> i64 {
        i64::from(*self.choices.next().unwrap()) % limit
    }

    fn number(&mut self) -> i64 {
        (self.below(13) - 6) * self.scale
    }

    fn set(&mut self) -> IntegerSet {
        let (a, b) = (self.number(), self.number());
        match self.below(3) {
            0 => (0..=self.below(7)).map(|_| self.number()).collect(),
            _ if self.scale > 100 => [a, b].into(),
            _ => (a.min(b)..=a.max(b)).into(),
        }
    }

    fn integer(&mut self) -> Variable {
        let values = self.set();
        self.model.integer(values)
    }

    fn operand(&mut self) -> Term {
        if self.below(6) == 0 { self.number().into() } else { self.integer().into() }
    }

    fn literal(&mut self) -> Formula {
        let variable = self.model.boolean();
        self.guards.push(variable);
        if self.below(2) == 0 { variable.into() } else { !variable }
    }

    fn literals(&mut self) -> Vec<Formula> {
        (0..self.below(7)).map(|_| self.literal()).collect()
    }

    fn compare(&mut self, left: Term, right: Term) -> Formula {
        match self.below(4) {
            0 => left.equals(right),
            1 => left.differs_from(right),
            2 => left.at_most(right),
            _ => left.greater_than(right),
        }
    }

    fn shape(&mut self) -> Formula {
        let (left, right) = match self.below(9) {
            0 => return Formula::any(self.literals()),
            1 => return Formula::all(self.literals()),
            2 => return self.literal() ^ self.literal(),
            3 => return self.integer().within(self.set()),
            4 => (self.integer().into(), self.number().into()),
            5 => (self.integer() + self.number(), self.integer().into()),
            6 => (self.integer() + (self.below(7) - 3) * self.integer(), self.integer() + self.number()),
            7 => {
                let summands: Vec<_> =
                    (0..self.below(5)).map(|_| (self.below(7) - 3, self.integer())).collect();
                (Term::linear(summands), self.number().into())
            }
            _ => {
                let summands: Vec<_> =
                    (0..self.below(8)).map(|_| (self.below(9) - 4, self.model.boolean())).collect();
                (Term::linear(summands), self.operand())
            }
        };
        self.compare(left, right)
    }

    fn function(&mut self) -> Term {
        match self.below(9) {
            0 => self.integer().absolute(),
            1 => self.integer().square(),
            2 => self.integer() * self.integer(),
            3 => self.operand() / self.operand(),
            4 => self.operand() % self.operand(),
            5 => self.operand().minimum(self.operand()),
            6 => self.operand().maximum(self.operand()),
            kind => {
                let (length, column, row) =
                    (self.below(8), self.model.integer(-1..=5), self.model.integer(0..=2));
                // Without holes the general form sees only the hull of a computed index, and is weaker.
                let index = match self.below(4) {
                    0 if self.holes => column + 3 * row - 1,
                    1 if self.holes => 5 - 2 * row,
                    _ => column + 1,
                };
                if kind == 7 {
                    return Term::element((0..length).map(|_| self.operand()).collect::<Vec<_>>(), index);
                }
                let table = (0..length).map(|_| self.number()).collect();
                Expression::apply(Operator::Lookup { first: 1, table }, [index.expression().clone()]).into()
            }
        }
    }

    /// Disequalities that share their variables, whose widths lie on both sides of a word's.
    fn disequalities(&mut self) -> Formula {
        let start = 30 * self.number();
        let variables = [(); 5].map(|()| {
            let (low, width) = (start + self.below(3), [2, 3, 4, 62, 63, 64][self.below(6) as usize]);
            self.model.integer(low..=low + width)
        });
        let pairs = (0..5).flat_map(|first| (0..first).map(move |second| (first, second)));
        let differ = |(first, second): (usize, usize)| {
            let offset = [0, 0, 0, 1, -1, 62][self.below(6) as usize];
            (variables[first] + offset).differs_from(variables[second])
        };
        Formula::all(pairs.map(differ).collect::<Vec<_>>())
    }

    /// Two sides that can be equal, with values that interleave, so that holes alone can keep them apart.
    fn near_comparison(&mut self) -> Formula {
        let [left, right] = [(); 2].map(|()| {
            let values: IntegerSet = (0..=self.below(4)).map(|_| self.number()).collect();
            self.model.integer(values)
        });
        let mut left = left + (self.below(5) - 2) * self.scale;
        if self.below(2) == 0 {
            left = left + self.scale * (self.below(5) - 2) * self.model.integer(-1..=1);
        }
        let comparison = if self.below(3) == 0 { left.differs_from(right) } else { left.equals(right) };
        if self.below(4) == 0 { comparison } else { self.literal().implies(comparison) }
    }

    /// A sum that is a clause or nearly one, or a quotient that is a pair of sums.
    fn disguised(&mut self) -> Formula {
        if self.below(2) == 0 {
            let (low, width) = (self.below(9) - 1, self.below(40));
            let dividend = self.model.integer(low..=low + width * self.scale);
            return (dividend / (self.below(6) + 1)).equals(self.integer());
        }
        let weights: Vec<i64> =
            (0..3 + self.below(3)).map(|_| [-3, -2, 2, 3][self.below(4) as usize]).collect();
        let bound = weights.iter().map(|weight| weight.max(&0)).sum::<i64>() - 1 - self.below(3);
        let summands: Vec<_> = weights.into_iter().map(|weight| (weight, self.model.boolean())).collect();
        let sum = Term::linear(summands).at_most(bound);
        if self.below(2) == 0 { sum } else { self.literal().implies(sum) }
    }

    fn constraint(&mut self) -> Formula {
        match self.below(10) {
            9 => self.disguised(),
            7 | 8 => self.near_comparison(),
            6 => self.disequalities(),
            5 => Formula::odd(self.literals()),
            0 => self.shape(),
            1 => self.literal().implies(self.shape()),
            2 => self.literal().if_and_only_if(self.shape()),
            3 => self.function().equals(self.operand()),
            _ => {
                // Several literals on one variable are grouped.
                let variable = self.integer();
                let links = (0..5).map(|_| {
                    let (literal, constant) = (self.literal(), self.number());
                    literal.if_and_only_if(self.compare(variable.into(), constant.into()))
                });
                Formula::all(links.collect::<Vec<_>>())
            }
        }
    }
}

fn pair<D: Domain + Default>(model: &Model) -> [Pc<D>; 2] {
    [Form::Flat, Form::General].map(|form| {
        let mut options = Options::default();
        (options.form, options.view, options.multiplication) =
            (form, View::Lattice, Multiplication::Arithmetic);
        Pc::with_options(D::default(), model, options).unwrap()
    })
}

fn state<D: Domain>(pc: &mut Pc<D>) -> Option<Vec<IntegerSet>> {
    pc.propagate().ok()?;
    Some(pc.scope().variables().map(|variable| pc.project(variable).members()).collect())
}

fn has_solution<D: Domain>(pc: &mut Pc<D>, variable: Variable, value: i64) -> bool {
    pc.save();
    let _ = pc.assume(variable, Narrowing::Exactly(value));
    let found = pc.propagate().is_ok() && {
        let open = pc.scope().variables().find(|variable| pc.lower(*variable) < pc.upper(*variable));
        open.is_none_or(|open| (pc.lower(open)..=pc.upper(open)).any(|value| has_solution(pc, open, value)))
    };
    pc.restore();
    found
}

/// Specialised code sees that `2x = 1` is false, where hulls wait for `x`. If it has settled a guard sooner, and search on the
/// general form bears that out, the general form is told.
fn catch_up<D: Domain>([flat, general]: &mut [Pc<D>; 2], guards: &[Variable]) {
    if flat.propagate().is_ok() && general.propagate().is_ok() {
        for &guard in guards {
            let value = flat.lower(guard);
            if value == flat.upper(guard)
                && general.count(guard) == 2
                && !has_solution(general, guard, 1 - value)
            {
                let _ = general.assume(guard, Narrowing::Exactly(value));
            }
        }
    }
}

fn walk<D: Domain + Default>(choices: &[u16], scale: i64) -> Result<(), TestCaseError> {
    let mut builder = Builder {
        choices: choices.iter().cycle(),
        model: Model::new(),
        scale,
        guards: Vec::new(),
        holes: D::Integer::PRECISION.holds_holes(),
    };
    let constraint = builder.constraint();
    // One walk in three also posts on its way, so that restoring has constraints to take back.
    let posts_late = builder.below(3) == 0;
    if !posts_late || builder.below(3) == 0 {
        builder.model.post(&constraint);
    }
    let mut pair = pair::<D>(&builder.model);
    let variables: Vec<Variable> = builder.model.scope().variables().collect();
    for _ in 0..24 {
        catch_up(&mut pair, &builder.guards);
        let [flat, general] = pair.each_mut().map(state);
        prop_assert_eq!(&flat, &general, "{:?}", constraint);
        if flat.is_none() || variables.is_empty() || builder.below(5) == 0 {
            pair.iter_mut().for_each(Pc::restore);
            continue;
        }
        if posts_late && builder.below(4) == 0 {
            for pc in &mut pair {
                pc.save();
                pc.post(&constraint).unwrap();
            }
            continue;
        }
        let variable = variables[builder.below(variables.len() as i64) as usize];
        let (low, high) = (pair[0].lower(variable), pair[0].upper(variable));
        let value = pair[0].next_member(variable, low + builder.below(high - low + 1)).unwrap();
        let kinds = [Narrowing::AtLeast, Narrowing::AtMost, Narrowing::Exactly, Narrowing::Without];
        let narrowing = kinds[builder.below(4) as usize](value);
        for pc in &mut pair {
            pc.save();
            let _ = pc.assume(variable, narrowing);
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(3), ..Default::default() })]

    #[test]
    fn on_intervals(choices in prop::collection::vec(any::<u16>(), 97), scale in prop::sample::select(vec![1, 1, 11])) {
        walk::<Store<Interval>>(&choices, scale)?;
    }

    #[test]
    fn on_constants_in_a_set(
        part in prop::collection::vec(-1..6_i64, 0..4),
        steps in prop::collection::vec((0..6, 0..5_i64), 0..6),
        is_member: bool,
    ) {
        let mut model = Model::new();
        let (set, guard) = (model.set(-1..=4), model.boolean());
        model.post(Formula::from(guard).if_and_only_if(match part.first() {
            Some(member) if is_member => set.has_member(*member),
            _ => Term::from(part.into_iter().collect::<IntegerSet>()).subset_of(set),
        }));
        let mut pair = pair::<Product<Store<Interval>, Store<SetInterval>>>(&model);
        for (kind, value) in steps {
            let [flat, general] = pair.each_mut().map(|pc| {
                let _ = pc.post(match kind {
                    0 | 1 => set.has_member(value),
                    2 => !set.has_member(value),
                    3 => set.cardinality().within(Hull::from(..=value)),
                    4 => set.cardinality().at_least(value),
                    _ => guard.equals(value % 2),
                });
                pc.propagate().ok().map(|()| (pc.project(guard).hull(), pc.project_set(set)))
            });
            prop_assert_eq!(flat, general);
        }
    }

    #[test]
    fn on_bitsets(choices in prop::collection::vec(any::<u16>(), 97), scale in prop::sample::select(vec![1, 1, 1, 11, 3001])) {
        walk::<Store<Bitset>>(&choices, scale)?;
    }
}

#[test]
fn a_long_index_keeps_exactly_the_places_of_allowed_entries() {
    let table: Vec<i64> = (0..20_000).map(|place| place / 700 * 10 + place * place % 7).collect();
    let mut model = Model::new();
    let (index, entry) = (model.integer(0..20_000), model.integer(0..300));
    let lookup = Operator::Lookup { first: 0, table: table[..].into() };
    model.post(Term::from(Expression::apply(lookup, [index.into()])).equals(entry));
    let [mut flat, _] = pair::<Store<Bitset>>(&model);
    let mut places: Vec<usize> = (0..table.len()).collect();
    for lost in [vec![2, 11], (30..250).collect(), vec![0, 281, 284]] {
        lost.iter().for_each(|value| flat.assume(entry, Narrowing::Without(*value)).unwrap());
        places.retain(|place| !lost.contains(&table[*place]));
        let entries = places.iter().map(|place| table[*place]).collect();
        assert_eq!(state(&mut flat), Some(vec![places.iter().copied().collect(), entries]));
    }
}

#[test]
fn both_bounds_step_over_barred_values_at_once() {
    let mut model = Model::new();
    let (x, others) = (model.integer(0..=9), model.integers(2, 0..=9));
    others.iter().for_each(|other| model.post(x.differs_from(other)));
    let [mut flat, _] = pair::<Store<Interval>>(&model);
    for step in [
        [(others[0], Narrowing::Exactly(3)), (others[1], Narrowing::Exactly(6))],
        [(x, Narrowing::AtLeast(3)), (x, Narrowing::AtMost(6))],
    ] {
        step.into_iter().for_each(|(variable, narrowing)| flat.assume(variable, narrowing).unwrap());
        flat.propagate().unwrap();
    }
    assert_eq!((flat.lower(x), flat.upper(x)), (4, 5));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 6, rng_seed: RngSeed::Fixed(3), ..Default::default() })]

    #[test]
    fn on_a_long_index(
        runs in prop::collection::vec((0..8_i64, 1..500_usize), 90),
        lost in prop::collection::vec(0..8_i64, 4),
    ) {
        let table: Vec<i64> = runs.into_iter().flat_map(|(entry, length)| vec![entry; length]).cycle().take(20_000).collect();
        let mut model = Model::new();
        let (index, entry) = (model.integer(0..20_000), model.integer(0..8));
        let lookup = Operator::Lookup { first: 0, table: table.into() };
        model.post(Term::from(Expression::apply(lookup, [index.into()])).equals(entry));
        let mut pair = pair::<Store<Bitset>>(&model);
        for value in lost {
            let [flat, general] = pair.each_mut().map(|pc| {
                pc.assume(entry, Narrowing::Without(value)).ok()?;
                state(pc)
            });
            prop_assert!(flat.is_some());
            prop_assert_eq!(flat, general);
        }
    }
}
