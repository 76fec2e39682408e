//! A global constraint that Treillis lacks: MiniZinc's `sliding_sum(low, high, width, xs)`, which keeps the sum of any
//! `width` consecutive terms between `low` and `high`. The program `rota` makes a solver with it.
//!
//! With S(i) for the sum of the first i terms, each term and each window bounds a difference of two of the S. So the
//! shortest paths between them are the tightest bounds, which is the idea of Brand, Narodytska, Quimper, Stuckey and
//! Walsh, *Encodings of the Sequence Constraint* (2007).

use treillis::prelude::*;

/// Its name is the one under which MiniZinc's library lets a solver take over `sliding_sum`.
pub fn sliding_sum() -> Predicate {
    let constant = Parameter::INTEGER.constant();
    Predicate::new("fzn_sliding_sum", [constant, constant, constant, Parameter::INTEGER.array()], |values| {
        let allowed = i128::from(values.constant(0))..=values.constant(1).into();
        values.integers(3).windows(width(values)).all(|window| allowed.contains(&window.iter().sum()))
    })
    .with_precondition(|terms| match terms.constant(2) {
        1.. => Ok(()),
        width => Err(format!("the width must be positive, not {width}")),
    })
    .with_decomposition(|terms| {
        let sums = terms.integers(3).windows(width(terms)).map(Term::sum);
        Formula::all(sums.map(|sum| (&sum).at_least(terms.constant(0)) & sum.at_most(terms.constant(1))))
    })
    .with_propagator(|variables| SlidingSum {
        low: variables.constant(0).into(),
        high: variables.constant(1).into(),
        width: width(variables),
        terms: variables.integers(3).to_vec(),
        most: Vec::new(),
    })
}

fn width<I, S, R>(arguments: &Arguments<I, S, R>) -> usize {
    arguments.constant(2).try_into().unwrap_or(usize::MAX)
}

/// Bounds consistent, in cubic time.
struct SlidingSum {
    low: i128,
    high: i128,
    width: usize,
    terms: Vec<Variable>,
    /// The most that S(j) − S(i) can be, at `[i][j]`. Each run fills it anew.
    most: Vec<Vec<Option<i128>>>,
}

impl SlidingSum {
    fn require(&mut self, from: usize, to: usize, most: i128) {
        self.most[from][to] = Some(self.most[from][to].map_or(most, |known| known.min(most)));
    }
}

impl<D: Domain> Propagator<D> for SlidingSum {
    fn propagate(&mut self, domain: &mut D, context: &mut Context) -> Outcome<Status> {
        let sums = self.terms.len() + 1;
        self.most.resize(sums, vec![None; sums]);
        self.most.iter_mut().for_each(|row| row.fill(None));
        for at in 0..self.terms.len() {
            // A bound at the end of 64 bits may stand for one beyond.
            let (low, high) = (domain.lower(self.terms[at]), domain.upper(self.terms[at]));
            self.most[at][at + 1] = (high < i64::MAX).then_some(high.into());
            self.most[at + 1][at] = (low > i64::MIN).then_some(-i128::from(low));
        }
        for end in self.width..sums {
            self.require(end - self.width, end, self.high);
            self.require(end, end - self.width, -self.low);
        }

        // Floyd and Warshall's algorithm. A cycle of negative length says that some S is less than itself.
        for via in 0..sums {
            if context.should_stop(sums * sums) {
                return Ok(Status::Open);
            }
            for from in 0..sums {
                let Some(first) = self.most[from][via] else { continue };
                for to in 0..sums {
                    if let Some(second) = self.most[via][to] {
                        self.require(from, to, first + second);
                    }
                }
            }
            if (0..sums).any(|at| self.most[at][at].is_some_and(|cycle| cycle < 0)) {
                return Err(Failure);
            }
        }

        for (at, &term) in self.terms.iter().enumerate() {
            let word = |bound: i128| i64::try_from(bound).ok();
            if let Some(high) = self.most[at][at + 1].and_then(word) {
                domain.narrow(term, Narrowing::AtMost(high))?;
            }
            if let Some(low) = self.most[at + 1][at].and_then(|most| word(-most)) {
                domain.narrow(term, Narrowing::AtLeast(low))?;
            }
        }
        // A bound that lands in a hole moves on, and another run may then find more.
        Ok(Status::Open)
    }

    fn events(&self, _: usize) -> Events {
        Events::BOUNDS
    }

    fn cost(&self) -> Cost {
        Cost::Highest
    }
}
