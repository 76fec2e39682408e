//! Lower bounds on affine forms over a polyhedron.
//!
//! The equations are substituted, and the inequalities fall into components that share no variable. Only a component
//! of several variables needs a linear program, so boxes and lines need none.

use std::collections::BTreeMap;

use lattice_core::{Integer, Rational, Variable};
use num_rational::BigRational;
use simplex::{Certificate, ExactProgram};

use super::affine::{Affine, fraction, plus_times};

/// The work that one linear program may take, which is a fraction of a second.
const WORK: usize = 20_000_000;

fn big(number: &Integer) -> BigRational {
    BigRational::from_integer(number.to_big())
}

/// Splits inequalities that each have a term into groups that share no variable.
pub(super) fn components<'a>(inequalities: impl IntoIterator<Item = &'a Affine>) -> Vec<Vec<&'a Affine>> {
    let (mut groups, mut group_of) = (Vec::<Vec<&Affine>>::new(), BTreeMap::<Variable, usize>::new());
    for inequality in inequalities {
        let met: Vec<usize> = inequality.variables().filter_map(|own| group_of.get(&own).copied()).collect();
        let largest = met.iter().copied().max_by_key(|&group| groups[group].len()).unwrap_or_else(|| {
            groups.push(Vec::new());
            groups.len() - 1
        });
        let mut moved = vec![inequality];
        met.into_iter().filter(|&group| group != largest).for_each(|group| moved.append(&mut groups[group]));
        group_of.extend(moved.iter().flat_map(|own| own.variables()).map(|variable| (variable, largest)));
        groups[largest].extend(moved);
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// Inequalities as the rows of a linear program, in their order.
pub(super) struct Program {
    exact: ExactProgram,
    columns: BTreeMap<Variable, usize>,
}

impl Program {
    pub(super) fn new(inequalities: &[&Affine]) -> Self {
        let mut program = Self { exact: ExactProgram::new(), columns: BTreeMap::new() };
        for inequality in inequalities {
            let terms = program.terms(inequality);
            program.exact.add_row(Some(big(&-&inequality.constant)), None, terms);
        }
        program
    }

    fn terms(&mut self, form: &Affine) -> Vec<(usize, BigRational)> {
        let mut column =
            |variable| *self.columns.entry(variable).or_insert_with(|| self.exact.add_column(None, None));
        form.terms.iter().map(|(variable, coefficient)| (column(*variable), big(coefficient))).collect()
    }

    /// Switches a row off, or on again as this inequality.
    pub(super) fn switch(&mut self, row: usize, inequality: Option<&Affine>) {
        self.exact.set_row_bounds(row, inequality.map(|own| big(&-&own.constant)), None);
    }

    /// Whether it is proved to have no point.
    pub(super) fn is_empty(&mut self) -> bool {
        self.exact.estimate(&[], WORK).is_none()
            && matches!(self.exact.minimize(&[], WORK), Certificate::Infeasible { .. })
    }

    /// A proved lower bound on a form.
    pub(super) fn minimum(&mut self, form: &Affine) -> Option<Rational> {
        let terms = self.terms(form);
        let Certificate::AtLeast { bound, .. } = self.exact.minimize(&terms, WORK) else { return None };
        let (numerator, denominator) = bound.into_raw();
        Some(plus_times(&fraction(numerator.into(), denominator.into()), &form.constant, &Rational::ONE))
    }

    /// Whether floating point finds a form to be at least zero everywhere, give or take its rounding.
    pub(super) fn seems_to_entail(&mut self, form: &Affine) -> bool {
        let (terms, constant) = (self.terms(form), Rational::from(form.constant.clone()).enclosure().high());
        self.exact.estimate(&terms, WORK).is_some_and(|least| least + constant >= -1e-7 - 1e-12 * least.abs())
    }

    pub(super) fn entails(&mut self, form: &Affine) -> bool {
        self.seems_to_entail(form) && self.minimum(form).is_some_and(|least| least >= Rational::ZERO)
    }
}

/// Answers questions on one system in normal form, and remembers the answers.
pub(super) struct Solver<'a> {
    equations: &'a [Affine],
    /// Each has its program built when that is first needed.
    components: Vec<(Vec<&'a Affine>, Option<Program>)>,
    component_of: BTreeMap<Variable, usize>,
    /// The minimum of each direction so far. No inequality is redundant, so each gives that of its own.
    known: BTreeMap<Affine, Option<Rational>>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(equations: &'a [Affine], inequalities: &'a [Affine]) -> Self {
        let components: Vec<_> = components(inequalities).into_iter().map(|group| (group, None)).collect();
        let mut component_of = BTreeMap::new();
        for (index, (group, _)) in components.iter().enumerate() {
            component_of
                .extend(group.iter().flat_map(|own| own.variables()).map(|variable| (variable, index)));
        }
        let known = inequalities.iter().map(|own| (own.direction(), Some(own.bound()))).collect();
        Self { equations, components, component_of, known }
    }

    /// A lower bound on a form. It is the minimum over the reals, unless the numbers defeat floating point.
    pub(super) fn minimum(&mut self, form: &Affine) -> Option<Rational> {
        let (form, factor) = form.reduced(self.equations);
        let mut parts = BTreeMap::<usize, Affine>::new();
        for term in form.terms {
            parts.entry(*self.component_of.get(&term.0)?).or_default().terms.push(term);
        }
        let mut sum = Rational::from(form.constant);
        for (component, part) in parts {
            let (inequalities, program) = &mut self.components[component];
            let least = self.known.entry(part.direction()).or_insert_with_key(|direction| {
                inequalities.iter().any(|own| own.terms.len() > 1).then_some(())?;
                program.get_or_insert_with(|| Program::new(inequalities)).minimum(direction)
            });
            sum = plus_times(&sum, &part.divisor(), least.as_ref()?);
        }
        Some(fraction(sum.numerator(), &sum.denominator() * &factor))
    }

    /// Whether a form is proved to be at least zero everywhere.
    pub(super) fn entails(&mut self, form: &Affine) -> bool {
        self.minimum(form).is_some_and(|least| least >= Rational::ZERO)
    }
}
