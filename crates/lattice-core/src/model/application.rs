//! Predicates and terms: applying one to the other, and decomposing the result.

use std::sync::Arc;

use super::predicate::{Arguments, Call, Layout, Parameter, Predicate, Slot};
use super::{Expression, Formula, Operator, Term, Terms};
use crate::Sort;

/// A call with more operands is not decomposed just to see that the result is well formed, which can take long.
const MOST_TRIED: usize = 32;

/// A term or an array of terms, for one parameter of a [`Predicate`]. Variables, numbers, formulas and sets convert to
/// it, and so do arrays, vectors and slices of them.
#[derive(Clone, Debug)]
pub struct Argument {
    terms: Vec<Term>,
    is_array: bool,
}

impl Argument {
    /// The entries of an array, or else the one term.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// Whether it is an array.
    pub fn is_array(&self) -> bool {
        self.is_array
    }
}

impl<T: Into<Term>> From<T> for Argument {
    fn from(term: T) -> Self {
        Self { terms: vec![term.into()], is_array: false }
    }
}

impl<T: Into<Term>> FromIterator<T> for Argument {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Self { terms: entries.into_iter().map(Into::into).collect(), is_array: true }
    }
}

macro_rules! arrays {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<T: Into<Term> + Clone, $($generics)*> From<$type> for Argument {
            fn from(entries: $type) -> Self {
                entries.iter().cloned().collect()
            }
        }
    )*};
}
arrays!([] Vec<T>, [] &Vec<T>, [] &[T], [const N: usize] [T; N], [const N: usize] &[T; N]);

/// The arguments of [`Predicate::apply`]: a tuple of up to ten things that convert to an [`Argument`], or a vector of
/// any number of those.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a list of arguments",
    note = "give a tuple with one entry for each parameter; a tuple of one is written `(x,)`"
)]
pub trait IntoArguments {
    /// The arguments in their order.
    fn into_arguments(self) -> Vec<Argument>;
}

impl IntoArguments for Vec<Argument> {
    fn into_arguments(self) -> Vec<Argument> {
        self
    }
}

macro_rules! tuples {
    ($($type:ident $name:ident),*) => {
        impl<$($type: Into<Argument>),*> IntoArguments for ($($type,)*) {
            fn into_arguments(self) -> Vec<Argument> {
                let ($($name,)*) = self;
                vec![$($name.into()),*]
            }
        }
        tuples!(@shorter $($type $name),*);
    };
    (@shorter) => {};
    (@shorter $first:ident $dropped:ident $(, $type:ident $name:ident)*) => { tuples!($($type $name),*); };
}
tuples!(A a, B b, C c, D d, E e, F f, G g, H h, I i, J j);

type OfTerms<T> = Box<dyn Fn(&Arguments<Term>) -> T + Send + Sync>;

// These are attachments because an operator, of which terms are made, cannot itself speak of terms.
struct Decomposition(OfTerms<Formula>);
struct Implied(OfTerms<Formula>);
struct Precondition(OfTerms<Result<(), String>>);

impl Predicate {
    /// Adds a formula over the arguments alone that holds exactly where the meaning does, if they are defined.
    ///
    /// Solvers use it in place of enumeration: under a connective, and wherever there is no propagator.
    #[must_use]
    pub fn with_decomposition(
        self,
        decompose: impl Fn(&Arguments<Term>) -> Formula + Send + Sync + 'static,
    ) -> Self {
        self.with_attachment(Decomposition(Box::new(decompose)))
    }

    /// Adds a formula over the arguments alone that holds wherever the meaning does, for a
    /// [linear relaxation](crate::Relaxation) to use in place of the decomposition. Linear comparisons serve best. In
    /// them, a formula such as `x.equals(3)` counts as one where it is true.
    #[must_use]
    pub fn with_relaxation(
        self,
        relax: impl Fn(&Arguments<Term>) -> Formula + Send + Sync + 'static,
    ) -> Self {
        self.with_attachment(Implied(Box::new(relax)))
    }

    /// Adds a test of the constants and of the lengths of the arrays. Its message becomes the error of a model or a file
    /// that fails it, and no other function of the predicate is called on such arguments.
    #[must_use]
    pub fn with_precondition(
        self,
        test: impl Fn(&Arguments<Term>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.with_attachment(Precondition(Box::new(test)))
    }

    /// Whether it was given a [decomposition](Self::with_decomposition).
    pub fn has_decomposition(&self) -> bool {
        self.attachment::<Decomposition>().is_some()
    }

    /// The formula that the predicate holds of `arguments`: a tuple with a term or an array for each parameter. It is
    /// false where a term is undefined. Wrong arguments are reported by [`Model::check`](crate::Model::check).
    pub fn apply(&self, arguments: impl IntoArguments) -> Formula {
        let (call, operands) = self.call(arguments.into_arguments()).unwrap_or_else(|mistake| {
            let layout = Layout {
                name: self.name().into(),
                slots: Vec::new(),
                counts: [0; 3],
                mistake: Some(mistake),
            };
            (Call { predicate: self.clone(), layout: Arc::new(layout) }, Vec::new())
        });
        Expression::apply(Operator::Predicate(call), operands).into()
    }

    fn call(&self, arguments: Vec<Argument>) -> Result<(Call, Vec<Expression>), String> {
        let parameters = self.parameters();
        if arguments.len() != parameters.len() {
            return Err(format!("it takes {} arguments, not {}", parameters.len(), arguments.len()));
        }
        let (mut operands, mut slots) = ([const { Vec::new() }; 3], Vec::new());
        for (number, (&parameter, argument)) in (1..).zip(parameters.iter().zip(arguments)) {
            let slot = place(parameter, argument, &mut operands[group(parameter.sort())]);
            slots.push((parameter, slot.map_err(|fault| format!("argument {number} {fault}"))?));
        }
        let counts = operands.each_ref().map(Vec::len);
        let layout = Arc::new(Layout { name: self.name().into(), slots, counts, mistake: None });
        let (call, operands) = (Call { predicate: self.clone(), layout }, operands.concat());
        if let Some(Precondition(test)) = self.attachment() {
            test(&call.terms(&operands))?;
        }
        if call.has_real_operands() && !self.has_decomposition() {
            return Err("it has real terms, which only a decomposition can decide, and it has none".into());
        }
        let is_tried = operands.len() <= MOST_TRIED || call.has_real_operands();
        if self.has_decomposition()
            && is_tried
            && operands.iter().all(Expression::is_well_formed)
            && call.decompose(&operands).is_none()
        {
            return Err("its decomposition is ill formed, or has a variable that is in no argument".into());
        }
        Ok((call, operands))
    }
}

/// The rank of a sort among the operands.
fn group(sort: Sort) -> usize {
    match sort {
        Sort::Integer => 0,
        Sort::Set => 1,
        Sort::Real => 2,
    }
}

/// Keeps the constants of an argument, or adds its terms to the operands of their sort.
fn place(parameter: Parameter, argument: Argument, operands: &mut Vec<Expression>) -> Result<Slot, String> {
    let viewed = |term: Term| match (parameter.sort(), term.expression().sort()) {
        (Sort::Real, Sort::Integer) => term.to_real().expression().clone(),
        _ => term.expression().clone(),
    };
    let terms: Vec<Expression> = argument.terms.into_iter().map(viewed).collect();
    if argument.is_array != parameter.is_array() || terms.iter().any(|term| term.sort() != parameter.sort()) {
        return Err(format!("must be of type `{parameter}`"));
    }
    if !parameter.is_constant() {
        operands.extend_from_slice(&terms);
        return Ok(Slot::Terms(operands.len() - terms.len()..operands.len()));
    }
    let integer =
        |term: &Expression| if let Expression::Integer(value) = term { value.to_i64() } else { None };
    let set = |term: &Expression| match term.parts()? {
        (Operator::SetConstant(set), _) if term.is_well_formed() => Some((**set).clone()),
        _ => None,
    };
    let (slot, constant) = match parameter.sort() {
        Sort::Integer => {
            (terms.iter().map(integer).collect::<Option<_>>().map(Slot::Integers), "integer of 64 bits")
        }
        Sort::Set => (terms.iter().map(set).collect::<Option<_>>().map(Slot::Sets), "finite set"),
        Sort::Real => (
            terms.iter().map(Expression::exact_value).collect::<Option<_>>().map(Slot::Reals),
            "exact number",
        ),
    };
    slot.ok_or_else(|| {
        format!("must be a constant {constant}{}", if parameter.is_array() { " in each entry" } else { "" })
    })
}

impl Call {
    fn terms(&self, operands: &[Expression]) -> Arguments<Term> {
        let [integers, sets, reals] =
            self.split(operands).map(|terms| terms.iter().cloned().map(Term::from).collect());
        self.arrange(integers, sets, reals)
    }

    /// The arguments as [`Predicate::apply`] was given them, from the operands of the node.
    pub fn arguments(&self, operands: &[Expression]) -> Vec<Argument> {
        let groups = self.split(operands);
        let argument = |(parameter, slot): &(Parameter, Slot)| {
            let entries: Argument = match slot {
                Slot::Terms(places) => {
                    groups[group(parameter.sort())][places.clone()].iter().cloned().collect()
                }
                Slot::Integers(values) => values.iter().copied().collect(),
                Slot::Sets(values) => values.iter().cloned().collect(),
                Slot::Reals(values) => values.iter().cloned().collect(),
            };
            Argument { is_array: parameter.is_array(), ..entries }
        };
        self.layout.slots.iter().map(argument).collect()
    }

    /// A formula that holds exactly where the call holds of `operands`, unless the predicate has no decomposition
    /// that is well formed. It may have further predicates in it.
    pub fn decompose(&self, operands: &[Expression]) -> Option<Expression> {
        let Decomposition(decompose) = self.predicate.attachment()?;
        self.expand(decompose, operands)
    }

    /// The same for the predicate's [relaxation](Predicate::with_relaxation), which the call only implies.
    pub fn relax(&self, operands: &[Expression]) -> Option<Expression> {
        let Implied(relax) = self.predicate.attachment()?;
        self.expand(relax, operands)
    }

    fn expand(&self, write: &OfTerms<Formula>, operands: &[Expression]) -> Option<Expression> {
        self.takes(operands.iter().map(Expression::sort)).then_some(())?;
        let partial = operands.iter().filter(|term| term.parts().is_some()).cloned().map(Term::from);
        let defined = partial.map(|term| match term.expression().sort() {
            Sort::Integer => term.within(..),
            _ => (&term).equals(&term),
        });
        let whole = Formula::all(defined.chain([write(&self.terms(operands))])).expression().clone();
        // Presolve and the engine know a call by its operands, and would miss any other variable.
        let own = Expression::apply(Operator::Predicate(self.clone()), operands.iter().cloned()).variables();
        let is_closed = whole.variables().iter().all(|variable| own.binary_search(variable).is_ok());
        (whole.is_well_formed() && is_closed).then_some(whole)
    }
}

impl Expression {
    /// The expression with each call of a [`Predicate`] replaced by its decomposition. Calls that have none stay.
    #[must_use]
    pub fn decompose_predicates(&self) -> Self {
        self.fold(|part, operands: &[Self]| match part.parts().filter(|_| part.has_predicates()) {
            None => part.clone(),
            Some((operator, _)) => {
                let parts =
                    if let Operator::Predicate(call) = operator { call.decompose(operands) } else { None };
                parts.map_or_else(
                    || Self::apply(operator.clone(), operands.iter().cloned()),
                    |parts| parts.decompose_predicates(),
                )
            }
        })
    }
}
