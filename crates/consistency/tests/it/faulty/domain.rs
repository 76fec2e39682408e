//! Faults of a domain.

use std::borrow::Cow;

use domains::{Interval, Octagon, Product, RealInterval, SetInterval, Store};
use lattice_core::{
    Change, Domain, Events, Hold, Hull, Integer, Lattice, LatticeVisitor, Narrowing, Outcome, Sort, Value,
    Variable, laws,
};

use super::{assert_caught, assert_each_caught, has};

type Inner = Product<Octagon, Product<Store<RealInterval>, Store<SetInterval>>>;

/// A domain of all three sorts, unless a fault is on. `LIE` numbers a constant that is wrong.
#[derive(Default)]
struct Faulty<const LIE: usize> {
    inner: Inner,
    /// Changes that are reported beside the true ones.
    extra: Vec<Change>,
    /// A variable that was wrongly emptied or widened.
    spoilt: Option<Variable>,
    depth: usize,
}

impl<const LIE: usize> Domain for Faulty<LIE> {
    type Integer = <Inner as Domain>::Integer;

    const RELATIONAL: bool = LIE != 1;
    const HOLDS_INTEGERS: bool = LIE != 2;

    fn holds(_: Sort) -> bool {
        true
    }

    fn declare(&mut self, variable: Variable) {
        self.inner.declare(variable);
        if has("declare") && variable.sort() == Sort::Integer {
            self.inner.narrow(variable, Narrowing::AtLeast(0)).unwrap();
        }
        if LIE == 1 && variable.index() == 1 && variable.sort() == Sort::Integer {
            // This never cuts a value that a script uses, but it moves the other variable's bound.
            let sum = [(1.into(), variable), ((-1).into(), Variable::new(0, Sort::Integer))];
            self.inner.absorb(&sum, &Hull::from(..=99)).unwrap();
        }
    }

    fn project(&self, variable: Variable) -> Cow<'_, Self::Integer> {
        match self.spoilt {
            Some(own) if own == variable => {
                Cow::Owned(if has("no failure") { Lattice::bottom() } else { Lattice::top() })
            }
            _ => self.inner.project(variable),
        }
    }

    fn embed(&mut self, variable: Variable, element: &Self::Integer) -> Outcome {
        let outcome = self.inner.embed(variable, element);
        if (has("no failure") && outcome.is_err()) || (has("overwrite") && self.depth > 0) {
            self.spoilt = Some(variable);
            return Ok(());
        }
        outcome
    }

    fn narrow(&mut self, variable: Variable, narrowing: Narrowing) -> Outcome {
        match narrowing {
            Narrowing::AtLeast(value) if has("off by one") => {
                self.inner.narrow(variable, Narrowing::AtLeast(value + 1))
            }
            Narrowing::Without(_) if has("false failure") => Err(lattice_core::Failure),
            _ => self.inner.narrow(variable, narrowing),
        }
    }

    fn project_real(&self, variable: Variable) -> RealInterval {
        self.inner.project_real(variable)
    }

    fn embed_real(&mut self, variable: Variable, interval: RealInterval) -> Outcome {
        let open =
            RealInterval::new(interval.low().next_up(), interval.high()).filter(|_| has("open interval"));
        self.inner.embed_real(variable, open.filter(|_| variable.sort() == Sort::Real).unwrap_or(interval))
    }

    fn project_set(&self, variable: Variable) -> SetInterval {
        self.inner.project_set(variable)
    }

    fn embed_set(&mut self, variable: Variable, interval: &SetInterval) -> Outcome {
        self.inner.embed_set(
            variable,
            &if has("lower set") { SetInterval::point(&interval.lower()) } else { interval.clone() },
        )
    }

    fn visit_lattices(visitor: &mut impl LatticeVisitor) {
        Inner::visit_lattices(visitor);
    }

    fn project_value<V: Value>(&self, variable: Variable) -> Option<V> {
        if has("project_value") { Some(V::bottom()) } else { self.inner.project_value(variable) }
    }

    fn embed_value<V: Value>(&mut self, variable: Variable, element: &V) -> Outcome {
        self.inner.embed_value(variable, &if has("embed_value") { V::bottom() } else { element.clone() })
    }

    fn upper(&self, variable: Variable) -> i64 {
        lattice_core::IntegerLattice::upper(&*self.project(variable)).saturating_add(has("upper").into())
    }

    fn absorb(&mut self, sum: &[(Integer, Variable)], range: &Hull) -> Outcome<Hold> {
        let hold =
            self.inner.absorb(sum, &if has("absorb fails") { Hull::bottom() } else { range.clone() })?;
        Ok(if has("absorb boasts") { Hold::Wholly } else { hold })
    }

    fn track(&mut self, name: Variable, sum: &[(Integer, Variable)]) -> Outcome<Hold> {
        if has("track boasts") && name.sort() == Sort::Integer {
            self.inner.declare(name);
            return Ok(Hold::Wholly);
        }
        self.inner.track(name, sum)
    }

    fn save(&mut self) {
        if has("save narrows") {
            let _ = self.inner.narrow(Variable::new(0, Sort::Integer), Narrowing::AtLeast(-99));
        }
        if !has("one level") || self.depth == 0 {
            self.inner.save();
        }
        self.depth += 1;
    }

    fn restore(&mut self) {
        if has("stale changes") && self.depth > 0 {
            self.inner.take_changes(&mut self.extra);
        }
        self.depth = self.depth.saturating_sub(1);
        self.spoilt = None;
        self.inner.restore();
    }

    fn take_changes(&mut self, changes: &mut Vec<Change>) {
        let mut own = std::mem::take(&mut self.extra);
        self.inner.take_changes(&mut own);
        match () {
            () if has("list cleared") => changes.clear(),
            () if has("last change only") => own.truncate(1),
            () if has("no events") => own.iter_mut().for_each(|change| change.events = Events::ANY),
            () if has("all events") => {
                own.iter_mut().for_each(|change| change.events = Events::change(true, true, true))
            }
            () if has("twice") => own.extend(own.clone()),
            () => {}
        }
        changes.extend(own);
    }
}

#[test]
fn laws_of_domains() {
    assert_caught(
        || laws::domain(Faulty::<0>::default),
        &[
            ["declare", "no solution is lost", "declare"],
            ["off by one", "no solution is lost", "narrow"],
            ["false failure", "no solution is lost", "narrow"],
            ["open interval", "no solution is lost", "embed_real"],
            ["lower set", "no solution is lost", "embed_set"],
            ["embed_value", "no solution is lost", "embed_value"],
            ["project_value", "no solution is lost", "project_value"],
            ["no failure", "leaves nothing fails", "embed"],
            ["overwrite", "no value is gained", "embed"],
            ["upper", "agrees with `project`", "upper"],
            ["absorb fails", "no solution is lost", "absorb"],
            ["absorb boasts", "held wholly", "absorb"],
            ["track boasts", "held wholly", "track"],
            ["save narrows", "saving changes nothing", "save"],
            ["one level", "brings back the saved state", "restore"],
            ["stale changes", "drops unreported changes", "restore"],
            ["list cleared", "appended", "take_changes"],
            ["last change only", "every change is reported", "take_changes"],
            ["no events", "with its events", "take_changes"],
            ["all events", "only when it happens", "take_changes"],
            ["twice", "each once", "take_changes"],
        ],
    );
}

#[test]
fn constants_of_domains() {
    assert_each_caught(
        || laws::domain(Faulty::<1>::default),
        &[["", "only a relational domain", "RELATIONAL"]],
    );
    assert_each_caught(
        || laws::domain(Faulty::<2>::default),
        &[["", "agrees with `holds`", "HOLDS_INTEGERS"]],
    );
}

#[test]
fn a_violation_lists_the_calls_that_led_to_it() {
    super::FAULT.set("one level");
    let message = laws::domain(Faulty::<0>::default).unwrap_err().to_string();
    assert!(message.matches("save()").count() == 2 && message.lines().count() < 20, "{message}");
}

#[test]
fn propagators_completion_is_a_lawful_domain() {
    laws::domain(|| pc::Pc::new(Store::<Interval>::new(), &lattice_core::Model::new()).unwrap()).unwrap();
}
