//! What a name or an argument stands for.

use std::sync::{Arc, OnceLock};

use lattice_core::{Expression, Integer, IntegerSet, Operator, RealInterval, Sort, Term, Terms, Variable};

#[derive(Clone, Debug)]
pub(super) enum Value {
    Truth(bool),
    Integer(Integer),
    /// A real constant.
    Real(Term),
    Set(Arc<IntegerSet>),
    /// Ranges of reals, each as the constants at its two ends.
    RealSet(Arc<[[Term; 2]]>),
    /// A `var bool`.
    Boolean(Variable),
    /// Any other variable.
    Variable(Variable),
    Array(Arc<Array>),
}

impl Value {
    #[inline]
    pub(super) fn variable(&self) -> Option<Variable> {
        match self {
            Self::Boolean(variable) | Self::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    /// A Boolean variable or constant.
    #[inline]
    pub(super) fn boolean(&self) -> Option<Expression> {
        match self {
            Self::Truth(truth) => Some(i64::from(*truth).into()),
            Self::Boolean(variable) => Some((*variable).into()),
            _ => None,
        }
    }

    /// An integer variable or constant, or a Boolean one as 0 or 1.
    #[inline]
    pub(super) fn integer(&self) -> Option<Expression> {
        match self {
            Self::Integer(value) => Some(Expression::Integer(value.clone())),
            Self::Variable(variable) if variable.sort() == Sort::Integer => Some((*variable).into()),
            _ => self.boolean(),
        }
    }

    #[inline]
    pub(super) fn constant(&self) -> Option<Integer> {
        match self {
            Self::Integer(value) => Some(value.clone()),
            Self::Truth(truth) => Some(i64::from(*truth).into()),
            _ => None,
        }
    }

    /// A real or integer constant, as a real.
    pub(super) fn real_constant(&self) -> Option<Term> {
        match self {
            Self::Real(value) => Some(value.clone()),
            Self::Integer(value) => Some(Term::from(value.clone()).to_real()),
            _ => None,
        }
    }

    /// A real variable or constant.
    pub(super) fn real(&self) -> Option<Expression> {
        match self {
            Self::Variable(variable) if variable.sort() == Sort::Real => Some((*variable).into()),
            _ => self.real_constant().map(|value| value.expression().clone()),
        }
    }

    /// A set variable, or a finite set.
    pub(super) fn set(&self) -> Option<Expression> {
        match self {
            Self::Set(set) if set.hull().is_finite() => {
                Some(Expression::apply(Operator::SetConstant(set.clone()), []))
            }
            Self::Variable(variable) if variable.sort() == Sort::Set => Some((*variable).into()),
            _ => None,
        }
    }

    pub(super) fn array(&self) -> Option<&Arc<Array>> {
        match self {
            Self::Array(array) => Some(array),
            _ => None,
        }
    }

    /// What it is, for a message.
    pub(super) fn describe(&self) -> &'static str {
        match self {
            Self::Truth(_) => "a Boolean",
            Self::Integer(_) => "an integer",
            Self::Real(_) => "a float",
            Self::Set(_) => "a set of integers",
            Self::RealSet(_) => "a set of floats",
            Self::Boolean(_) => "a Boolean variable",
            Self::Variable(variable) => match variable.sort() {
                Sort::Integer => "an integer variable",
                Sort::Real => "a float variable",
                _ => "a set variable",
            },
            Self::Array(_) => "an array",
        }
    }
}

/// The interval around a real constant as the file spells it. The shape of the model depends on this alone, and not on
/// whether a literal is taken to be rounded.
pub(super) fn written(constant: &Term) -> RealInterval {
    constant.expression().written_enclosure().unwrap_or(RealInterval::ENTIRE)
}

/// Entries that are not arrays themselves. The constraints that name an array share its constants.
#[derive(Debug)]
pub(super) struct Array {
    entries: Entries,
    constants: OnceLock<Option<Arc<[Integer]>>>,
    table: OnceLock<Option<Arc<[i64]>>>,
    terms: OnceLock<Option<(Sort, Box<[Expression]>)>>,
}

#[derive(Debug)]
enum Entries {
    /// Tables make up most of many large files, so they cost one word an entry.
    Table(Arc<[i64]>),
    Values(Box<[Value]>),
}

impl Array {
    pub(super) fn of_values(values: Vec<Value>) -> Arc<Self> {
        Self::new(Entries::Values(values.into()))
    }

    pub(super) fn of_table(table: Vec<i64>) -> Arc<Self> {
        Self::new(Entries::Table(table.into()))
    }

    fn new(entries: Entries) -> Arc<Self> {
        Arc::new(Self { entries, constants: OnceLock::new(), table: OnceLock::new(), terms: OnceLock::new() })
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match &self.entries {
            Entries::Table(table) => table.len(),
            Entries::Values(values) => values.len(),
        }
    }

    /// The entry at `index`, which must be below the length.
    #[inline]
    pub(super) fn at(&self, index: usize) -> Value {
        match &self.entries {
            Entries::Table(table) => Value::Integer(table[index].into()),
            Entries::Values(values) => values[index].clone(),
        }
    }

    #[inline]
    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = Value> + '_ {
        (0..self.len()).map(|index| self.at(index))
    }

    /// The entries, if all are integer constants.
    pub(super) fn constants(&self) -> Option<Arc<[Integer]>> {
        self.constants.get_or_init(|| self.iter().map(|entry| entry.constant()).collect()).clone()
    }

    /// The entries as terms of `sort`, if `convert` takes them all. Only the first sort that is asked for is kept.
    pub(super) fn terms(
        &self,
        sort: Sort,
        convert: fn(&Value) -> Option<Expression>,
    ) -> Option<&[Expression]> {
        let all = || Some((sort, self.iter().map(|entry| convert(&entry)).collect::<Option<_>>()?));
        self.terms.get_or_init(all).as_ref().filter(|(kept, _)| *kept == sort).map(|(_, terms)| &**terms)
    }

    /// The entries, if all are Boolean constants or integer constants of 64 bits.
    pub(super) fn table(&self) -> Option<Arc<[i64]>> {
        match &self.entries {
            Entries::Table(table) => Some(table.clone()),
            Entries::Values(values) => self
                .table
                .get_or_init(|| values.iter().map(|entry| entry.constant()?.to_i64()).collect())
                .clone(),
        }
    }
}
