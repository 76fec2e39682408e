//! What a term comes to once the known variables are put in.

use lattice_core::{
    Hull, Integer, IntegerLattice, IntegerSet, Operator, RealBinary, RealUnary, SetInterval, Variable,
};

use super::number::{Image, Number, Orders};

#[derive(Clone, Debug)]
pub(super) enum Value {
    /// It depends on unknown variables in some other way than a line does. It may be undefined.
    Open,
    Undefined,
    /// An integer, or a truth value as 0 or 1.
    Integer(Integer),
    Set(IntegerSet),
    Real(Number),
    Line(Line),
}

/// `slope · variable + offset`, for a real variable that is not known and a slope that is surely not zero.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) variable: Variable,
    slope: Number,
    offset: Number,
}

impl Line {
    pub(super) fn of(variable: Variable) -> Self {
        Self { variable, slope: Number::ONE, offset: Number::ZERO }
    }

    /// The value of the variable at which the line is at `height`.
    pub(super) fn solve(&self, height: &Number) -> Option<Number> {
        height.binary(RealBinary::Subtract, &self.offset).value?.binary(RealBinary::Divide, &self.slope).value
    }

    /// The height of the line where the variable is `value`.
    pub(super) fn at(&self, value: &Number) -> Option<Number> {
        self.slope.binary(RealBinary::Multiply, value).value?.binary(RealBinary::Add, &self.offset).value
    }

    /// Turns a relation between the line and zero into one between the variable and the line's root.
    pub(super) fn orient(&self, relation: Orders) -> Orders {
        if self.slope.orders(&Number::ZERO) == Orders::LESS { relation.reversed() } else { relation }
    }
}

impl Value {
    pub(super) fn from_truth(truth: Option<bool>) -> Self {
        truth.map_or(Self::Open, |truth| Self::Integer(i64::from(truth).into()))
    }

    /// Whether it is defined and not zero.
    pub(super) fn truth(&self) -> Option<bool> {
        match self {
            Self::Undefined => Some(false),
            Self::Integer(value) => Some(value.signum() != 0),
            _ => None,
        }
    }

    pub(super) fn real_unary(&self, function: RealUnary, is_tied: &mut bool) -> Self {
        match self {
            Self::Real(number) => Self::from_image(number.unary(function), is_tied),
            Self::Line(_) if function == RealUnary::IntegerPower(1) => self.clone(),
            Self::Line(_) if function == RealUnary::Negate => {
                Self::Real(Number::ZERO).real_binary(RealBinary::Subtract, self, is_tied)
            }
            _ => Self::Open,
        }
    }

    pub(super) fn real_binary(&self, function: RealBinary, other: &Self, is_tied: &mut bool) -> Self {
        use RealBinary::{Add, Divide, Multiply, Subtract};
        let zero = &Number::ZERO;
        let (variable, slopes, offsets) = match (self, function, other) {
            (Self::Real(x), _, Self::Real(y)) => return Self::from_image(x.binary(function, y), is_tied),
            (_, Divide, Self::Real(y)) if y == zero => return Self::Undefined,
            (Self::Line(x), Add | Subtract, Self::Line(y)) if x.variable == y.variable => {
                (x.variable, (&x.slope, &y.slope), (&x.offset, &y.offset))
            }
            (Self::Line(x), Add | Subtract, Self::Real(y)) => (x.variable, (&x.slope, zero), (&x.offset, y)),
            (Self::Real(x), Add | Subtract, Self::Line(y)) => (y.variable, (zero, &y.slope), (x, &y.offset)),
            (Self::Line(x), Multiply | Divide, Self::Real(y)) | (Self::Real(y), Multiply, Self::Line(x)) => {
                (x.variable, (&x.slope, y), (&x.offset, y))
            }
            _ => return Self::Open,
        };
        let [slope, offset] = [slopes, offsets].map(|(x, y)| x.binary(function, y).value);
        match slope.zip(offset) {
            Some((slope, offset)) if slope == *zero => Self::Real(offset),
            Some((slope, offset)) if !slope.orders(zero).allows(Orders::EQUAL) => {
                Self::Line(Line { variable, slope, offset })
            }
            _ => Self::Open,
        }
    }

    /// An operator on integers and sets, of which none is undefined.
    pub(super) fn discrete(operator: &Operator, operands: &[&Self]) -> Self {
        use Value::{Integer as Whole, Set};
        let point = |value: &Integer| Hull::point(value.clone());
        let from_hull = |hull: Hull| match hull.value() {
            Some(value) => Whole(value),
            None if hull.is_empty() => Self::Undefined,
            None => Self::Open,
        };
        let compare = |orders: Orders| {
            Self::from_truth(Orders::of_comparison(operator).map(|relation| relation.allows(orders)))
        };
        match (operator, operands) {
            (Operator::ToReal, [Whole(x)]) => Self::Real(Number::Exact(x.clone().into())),
            (Operator::IntegerUnary(function), [Whole(x)]) => from_hull(function.forward(&point(x))),
            (Operator::IntegerBinary(function), [Whole(x), Whole(y)]) => {
                from_hull(function.forward(&point(x), &point(y)))
            }
            (Operator::Linear(coefficients), _) => {
                let add = |sum: Integer, (by, term): (&Integer, &&Self)| match term {
                    Whole(term) => Some(&sum + &(by * term)),
                    _ => None,
                };
                coefficients.iter().zip(operands).try_fold(Integer::ZERO, add).map_or(Self::Open, Whole)
            }
            (Operator::Lookup { first, table }, [Whole(index)]) => {
                let entry = position(index, *first).and_then(|position| table.get(position));
                entry.map_or(Self::Undefined, |entry| Whole((*entry).into()))
            }
            (Operator::SetConstant(set), []) => Set(IntegerSet::clone(set)),
            (Operator::SetBinary(function), [Set(x), Set(y)]) => function
                .forward(&SetInterval::point(x), &SetInterval::point(y))
                .value()
                .map_or(Self::Open, Set),
            (Operator::Cardinality, [Set(set)]) => from_hull(SetInterval::point(set).cardinality()),
            (Operator::Member, [Whole(x), Set(set)]) => Self::from_truth(Some(set.contains(x.clone()))),
            (Operator::Within(set), [Whole(x)]) => Self::from_truth(Some(set.contains(x.clone()))),
            (Operator::Predicate(call), _) => {
                let (mut integers, mut sets) = (Vec::new(), Vec::new());
                for operand in operands {
                    match operand {
                        Whole(value) => integers.push(value.clone()),
                        Set(set) => sets.push(set.clone()),
                        _ => return Self::Open,
                    }
                }
                Self::from_truth(call.evaluate(&integers, sets, Vec::new()))
            }
            (_, [Whole(x), Whole(y)]) => compare(x.cmp(y).into()),
            (_, [Set(x), Set(y)]) if x == y => compare(Orders::EQUAL),
            (_, [Set(x), Set(y)]) => {
                let is_before = SetInterval::point(x).may_come_before(&SetInterval::point(y), true);
                compare(if is_before { Orders::LESS } else { Orders::GREATER })
            }
            _ => Self::Open,
        }
    }

    fn from_image(image: Image, is_tied: &mut bool) -> Self {
        *is_tied |= image.is_tied;
        image.value.map_or(Self::Undefined, Self::Real)
    }
}

/// The place of `index` in an array that starts at `first`, counted from zero.
pub(super) fn position(index: &Integer, first: i64) -> Option<usize> {
    (index - &first.into()).to_i64()?.try_into().ok()
}
