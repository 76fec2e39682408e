//! Gathers the laws that apply to a lattice or a domain, runs them, and then runs the problems.

use std::fmt;
use std::rc::Rc;

use domains::{Bitset, Product, Store};
use lattice_core::laws::{self, Violation};
use lattice_core::{Domain, Hull, LatticeVisitor, SetInterval, Sort, Value, Widen};
use pc::Options;
use proptest::prelude::Strategy;
use proptest::strategy::BoxedStrategy;
use search::Learning;

use super::answers::Solves;
use super::problem::Problem;
use crate::check::contain_panic;
use crate::real::Planted;

type Laws = Box<dyn Fn() -> Result<(), Violation>>;

/// Everything that can be checked of a lattice or a domain of your own, in one call.
///
/// It runs the [laws](lattice_core::laws) of every trait that propagators and search use. Then it solves random
/// problems, and holds each answer to [brute force](crate::oracle). The problems have variables of every sort that
/// the domain holds, and all operators, connectives and global constraints. A third of them have an objective.
///
/// ```
/// use consistency::Conformance;
/// use domains::{Interval, Octagon};
/// use lattice_core::laws;
///
/// let lattice = Conformance::of_lattice(laws::elements::<Interval>()).with_widening();
/// assert_eq!(lattice.with_problems(20).check()?.problems(), 20);
///
/// Conformance::of_domain(Octagon::<i64>::new).with_problems(20).check()?;
/// # Ok::<(), consistency::Defect>(())
/// ```
#[doc(alias = "check_all")]
#[doc(alias = "test suite")]
#[must_use = "nothing is checked until `check` is called"]
pub struct Conformance<V: Value = Hull> {
    /// The user's elements, if it is a lattice that is checked.
    elements: Option<BoxedStrategy<V>>,
    laws: Vec<Laws>,
    domain: Box<dyn Solves>,
    sorts: Vec<Sort>,
    problems: usize,
    seed: u64,
}

/// How much a [`Conformance`] check that passed has tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coverage {
    problems: usize,
    out_of_range: usize,
}

impl Coverage {
    /// The number of problems that were solved and compared.
    pub fn problems(&self) -> usize {
        self.problems
    }

    /// How many of them search left open, by saying that their numbers are beyond the domain. The solutions that it
    /// gave before that were right.
    pub fn out_of_range(&self) -> usize {
        self.out_of_range
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "the laws hold, and {} problems have the right answer",
            self.problems - self.out_of_range
        )?;
        match self.out_of_range {
            0 => Ok(()),
            count => write!(formatter, "; {count} more have numbers beyond the domain"),
        }
    }
}

/// A broken law with the method to mend, or a small problem that got a wrong answer.
#[derive(Clone, PartialEq, Eq)]
pub struct Defect(String);

impl fmt::Display for Defect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// The same text as `Display`, since `unwrap` and a test that returns an error print this.
impl fmt::Debug for Defect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Defect {}

fn laws_of<V: Value>() -> Laws {
    Box::new(|| laws::value(&laws::elements::<V>().boxed()))
}

/// Collects the laws of the lattices that a domain lends.
struct Lattices(Vec<Laws>);

impl LatticeVisitor for Lattices {
    fn visit<V: Value>(&mut self) {
        self.0.push(laws_of::<V>());
    }
}

impl Conformance {
    /// Checks the domain that `make` gives, with no variable yet, and the value lattices to which it projects.
    pub fn of_domain<D: Domain>(make: impl Fn() -> D + 'static) -> Self {
        let mut lattices = Lattices(Vec::from_iter(D::holds(Sort::Integer).then(laws_of::<D::Integer>)));
        D::visit_lattices(&mut lattices);
        Self::new(None, lattices.0, make)
    }
}

impl<V: Value> Conformance<V> {
    /// Checks a value lattice of any sort, and the `Store` of it. A lattice of reals or sets gets bitsets beside it,
    /// for the integer variables of its problems.
    ///
    /// `elements` should give every kind of element that the lattice has. [`laws::elements`] gives those that it
    /// makes of ranges and single values, which are tried in any case. The split and the pseudo-complement are
    /// checked if the lattice has opted in to them.
    pub fn of_lattice(elements: impl Strategy<Value = V> + 'static) -> Self {
        let elements = elements.boxed();
        let own = elements.clone();
        let laws: Vec<Laws> = vec![Box::new(move || laws::value(&own))];
        if const { matches!(V::SORT, Sort::Integer) } {
            Self::new(Some(elements), laws, Store::<V>::new)
        } else {
            Self::new(Some(elements), laws, Product::<Store<Bitset>, Store<V>>::default)
        }
    }

    fn new<D: Domain>(
        elements: Option<BoxedStrategy<V>>,
        mut laws: Vec<Laws>,
        make: impl Fn() -> D + 'static,
    ) -> Self {
        let make = Rc::new(make);
        let other = make.clone();
        laws.push(Box::new(move || laws::domain(&*other)));
        let sorts =
            [Sort::Integer, Sort::Real, Sort::Set].into_iter().filter(|sort| D::holds(*sort)).collect();
        Self { elements, laws, domain: Box::new(move || make()), sorts, problems: 300, seed: 0 }
    }

    /// Solves so many problems, and not 300.
    pub fn with_problems(self, problems: usize) -> Self {
        Self { problems, ..self }
    }

    /// Draws other problems. The seed is 0 unless set, so that a failure repeats.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the laws, and then the problems.
    ///
    /// # Errors
    ///
    /// Gives the first broken law, or the first problem with a wrong answer, less the constraints that play no part.
    /// A panic of the lattice or the domain is reported in the same way.
    pub fn check(&self) -> Result<Coverage, Defect> {
        for laws in &self.laws {
            let outcome =
                contain_panic(laws).map_err(|message| Defect(format!("a method panicked: {message}")))?;
            outcome.map_err(|violation| Defect(violation.to_string()))?;
        }
        solve_all(&*self.domain, &self.sorts, self.problems, self.seed)
    }
}

impl<V: Value + Widen> Conformance<V> {
    /// Also checks the widening and the narrowing of a lattice, which a solver does not use.
    ///
    /// # Panics
    ///
    /// Panics if it is a domain that is checked.
    #[track_caller]
    pub fn with_widening(mut self) -> Self {
        let elements = self.elements.clone().expect("a widening belongs to a lattice: use `of_lattice`");
        self.laws.push(Box::new(move || {
            laws::widen(&elements)?;
            (0..4).try_for_each(|direction| laws::widening_ends(|step| chain::<V>(direction, step)))
        }));
        self
    }
}

/// Elements that grow or shrink for ever, upward or downward, as far as the lattice can hold them.
fn chain<V: Value>(direction: usize, step: i64) -> V {
    let range = [Hull::from(0..=step), Hull::from(-step..=0), Hull::from(step..), Hull::from(..=-step)]
        [direction]
        .clone();
    match V::SORT {
        Sort::Set => V::top().meet_set(&SetInterval::subsets_of(&range.into())),
        _ => V::top().meet_real(Value::real_hull(&range)),
    }
}

fn solve_all(domain: &dyn Solves, sorts: &[Sort], problems: usize, seed: u64) -> Result<Coverage, Defect> {
    if sorts.is_empty() {
        return Err(Defect("the domain holds no sort of variable\n  mend: `holds`".into()));
    }
    let mut coverage = Coverage { problems, out_of_range: 0 };
    for number in 0..problems {
        let problem = Problem::new(seed, number, sorts);
        let mut is_given = true;
        // One of the two runs learns, and the problems take turns in which.
        for (run, options) in [Options::default(), problem.options.clone()].into_iter().enumerate() {
            let learning = if (number / 4 + run) % 2 == 1 { Learning::On } else { Learning::Off };
            let options = (options, learning);
            match solve(domain, &problem, &options) {
                Ok(is_answered) => is_given &= is_answered,
                Err(fault) => return Err(shrink(domain, problem, &options, fault, number)),
            }
        }
        coverage.out_of_range += usize::from(!is_given);
    }
    // Brute force cannot follow the irrational operators, so those get systems with one known solution.
    for number in (0..problems as u64 / 4).filter(|_| sorts.contains(&Sort::Real)) {
        let planted = Planted::new(seed.wrapping_add(number));
        let fault = match contain_panic(|| domain.keeps(&planted)) {
            Ok(Ok(true)) => continue,
            Ok(Ok(false)) => format!("propagation loses the solution {:?}", planted.point()),
            Ok(Err(error)) => format!("the problem is refused: {error}"),
            Err(message) => format!("a method panicked: {message}"),
        };
        let problem = Problem { model: planted.model().clone(), options: Options::default() };
        return Err(Defect(format!("{fault}\n{problem}")));
    }
    if problems > 0 && coverage.out_of_range == problems {
        return Err(Defect(
            "search answers no problem: it finds even small numbers to be beyond the domain".into(),
        ));
    }
    Ok(coverage)
}

/// Whether search gave an answer, or what is wrong with it.
fn solve(domain: &dyn Solves, problem: &Problem, options: &(Options, Learning)) -> Result<bool, String> {
    let expected = problem.solutions().map_err(|error| format!("brute force fails: {error}"))?;
    let answer = contain_panic(|| domain.solve(&problem.model, options.0.clone(), options.1))
        .map_err(|message| format!("a method panicked: {message}"))?
        .map_err(|error| format!("the problem is refused: {error}"))?;
    answer.judge(&problem.model, &expected).map(|()| answer.is_given())
}

fn shrink(
    domain: &dyn Solves,
    mut problem: Problem,
    options: &(Options, Learning),
    mut fault: String,
    number: usize,
) -> Defect {
    let fails = |smaller: Problem| {
        smaller.solutions().ok()?;
        solve(domain, &smaller, options).err().map(|fault| (smaller, fault))
    };
    while let Some(smaller) = problem.smaller().into_iter().find_map(fails) {
        (problem, fault) = smaller;
    }
    let (options, learning) = options;
    let options =
        if *options == Options::default() { "the default ones".into() } else { format!("{options:?}") };
    Defect(format!(
        "the laws hold, but on problem {number} {fault}\n{problem}\n  options: {options}\n  learning: {learning:?}"
    ))
}

impl<V: Value> fmt::Debug for Conformance<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Conformance").field("sorts", &self.sorts).finish_non_exhaustive()
    }
}
