//! Vectors, matrices and arrays of matrices, and what can be done with a value of any shape.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use lattice_core::{Expression, RealBinary};

use super::budget::{Budget, Evaluated, invalid};
use super::scalar::Scalar;

/// An array of matrices has several layers. A vector is one column, unless it is transposed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub(super) layers: usize,
    pub(super) rows: usize,
    pub(super) columns: usize,
}

impl Shape {
    pub(super) const SCALAR: Self = Self::matrix(1, 1);

    const fn matrix(rows: usize, columns: usize) -> Self {
        Self { layers: 1, rows, columns }
    }

    /// The shape that up to three sizes in a declaration give.
    pub(super) fn declared(sizes: &[usize]) -> Self {
        match *sizes {
            [] => Self::SCALAR,
            [rows] => Self::matrix(rows, 1),
            [rows, columns] => Self::matrix(rows, columns),
            [layers, rows, columns, ..] => Self { layers, rows, columns },
        }
    }

    pub(super) fn count(self) -> usize {
        self.layers.saturating_mul(self.rows).saturating_mul(self.columns)
    }

    fn is_vector(self) -> bool {
        self.layers == 1 && (self.rows == 1 || self.columns == 1)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::SCALAR => formatter.write_str("a scalar"),
            Self { layers: 1, rows, columns: 1 } => write!(formatter, "a column of {rows}"),
            Self { layers: 1, rows: 1, columns } => write!(formatter, "a row of {columns}"),
            Self { layers: 1, rows, columns } => write!(formatter, "a {rows} by {columns} matrix"),
            Self { layers, rows, columns } => write!(formatter, "{layers} matrices of {rows} by {columns}"),
        }
    }
}

/// The indices that are chosen in one dimension, counted as the file does: both ends, or all.
pub(super) type Selection = Option<(i64, i64)>;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Scalar(Scalar),
    /// Its entries, row by row, start at `start`: a row shares those of its matrix.
    Array {
        shape: Shape,
        entries: Rc<Vec<Scalar>>,
        start: usize,
    },
}

impl Value {
    /// Computes each entry from its position, row by row.
    pub(super) fn build(
        shape: Shape,
        budget: &mut Budget,
        mut entry: impl FnMut(usize, &mut Budget) -> Evaluated<Scalar>,
    ) -> Evaluated<Self> {
        if shape == Shape::SCALAR {
            return entry(0, budget).map(Self::Scalar);
        }
        budget.spend_terms(shape.count())?;
        let mut entries = Vec::with_capacity(shape.count());
        for position in 0..shape.count() {
            entries.push(entry(position, budget)?);
        }
        Ok(Self::Array { shape, entries: entries.into(), start: 0 })
    }

    pub(super) fn shape(&self) -> Shape {
        match self {
            Self::Scalar(_) => Shape::SCALAR,
            Self::Array { shape, .. } => *shape,
        }
    }

    pub(super) fn entries(&self) -> &[Scalar] {
        match self {
            Self::Scalar(scalar) => std::slice::from_ref(scalar),
            Self::Array { shape, entries, start } => &entries[*start..*start + shape.count()],
        }
    }

    /// The entry at `position`. A scalar is every entry.
    pub(super) fn at(&self, position: usize) -> &Scalar {
        match self {
            Self::Scalar(scalar) => scalar,
            Self::Array { entries, start, .. } => &entries[start + position],
        }
    }

    pub(super) fn scalar(&self) -> Evaluated<&Scalar> {
        match self {
            Self::Scalar(scalar) => Ok(scalar),
            Self::Array { shape, .. } => Err(invalid(format!("this needs a scalar, not {shape}"))),
        }
    }

    /// The entries from `offset` on, in another shape.
    fn view(&self, offset: usize, shape: Shape) -> Self {
        match self {
            Self::Array { entries, start, .. } if shape != Shape::SCALAR => {
                Self::Array { shape, entries: entries.clone(), start: start + offset }
            }
            _ => Self::Scalar(self.at(offset).clone()),
        }
    }

    /// The value in a declared shape. A row passes for a column, and stacked matrices for an array of them.
    pub(super) fn reshaped(&self, shape: Shape) -> Evaluated<Self> {
        let own = self.shape();
        let alike = own.columns == shape.columns || (own.is_vector() && shape.is_vector());
        if own.count() != shape.count() || !alike {
            return Err(invalid(format!("expected {shape}, not {own}")));
        }
        Ok(self.view(0, shape))
    }

    /// Like [`reshaped`](Self::reshaped), but a scalar fills every entry.
    pub(super) fn spread(&self, shape: Shape, budget: &mut Budget) -> Evaluated<Self> {
        match self {
            Self::Scalar(scalar) => Self::build(shape, budget, |_, _| Ok(scalar.clone())),
            Self::Array { .. } => self.reshaped(shape),
        }
    }

    /// The shape of an operation that goes entry by entry.
    pub(super) fn common_shape(&self, other: &Self) -> Evaluated<Shape> {
        match (self.shape(), other.shape()) {
            (shape, Shape::SCALAR) | (Shape::SCALAR, shape) => Ok(shape),
            (left, right) if left == right => Ok(left),
            (left, right) => Err(invalid(format!("the sizes differ: {left} and {right}"))),
        }
    }

    pub(super) fn binary(&self, operator: RealBinary, other: &Self, budget: &mut Budget) -> Evaluated<Self> {
        match (operator, self, other) {
            (RealBinary::Multiply, Self::Array { .. }, Self::Array { .. }) => {
                return self.product(other, budget);
            }
            (RealBinary::Divide, ..) => drop(other.scalar()?),
            (RealBinary::Power, ..) => drop((self.scalar()?, other.scalar()?)),
            _ => {}
        }
        Self::build(self.common_shape(other)?, budget, |position, budget| {
            self.at(position).binary(operator, other.at(position), budget)
        })
    }

    fn product(&self, other: &Self, budget: &mut Budget) -> Evaluated<Self> {
        let (left, right) = (self.shape(), other.shape());
        if left.columns != right.rows || left.layers != 1 || right.layers != 1 {
            let hint = if left == right && left.is_vector() { ": transpose one with `'`" } else { "" };
            return Err(invalid(format!("cannot multiply {left} by {right}{hint}")));
        }
        budget.spend_steps(left.count().saturating_mul(right.columns))?;
        Self::build(Shape::matrix(left.rows, right.columns), budget, |position, budget| {
            let (row, column) = (position / right.columns, position % right.columns);
            (0..left.columns).try_fold(Scalar::integer(0), |sum, inner| {
                let term =
                    match (self.at(row * left.columns + inner), other.at(inner * right.columns + column)) {
                        (one, other) | (other, one) if one.is(1) => other.clone(),
                        // Any other term may be undefined, which the product must show.
                        (zero, Scalar::Term(Expression::Variable(_)))
                        | (Scalar::Term(Expression::Variable(_)), zero)
                            if zero.is(0) =>
                        {
                            return Ok(sum);
                        }
                        (first, second) => first.binary(RealBinary::Multiply, second, budget)?,
                    };
                sum.accumulate(&term, budget)
            })
        })
    }

    pub(super) fn transposed(&self, budget: &mut Budget) -> Evaluated<Self> {
        let own = self.shape();
        let shape = Shape::matrix(own.columns, own.rows);
        match own.layers {
            1 if own.is_vector() => Ok(self.view(0, shape)),
            1 => Self::build(shape, budget, |position, _| {
                Ok(self.at(position % own.rows * own.columns + position / own.rows).clone())
            }),
            _ => Err(invalid(format!("cannot transpose {own}"))),
        }
    }

    /// The parts, one below another.
    pub(super) fn stacked(parts: &[Self], budget: &mut Budget) -> Evaluated<Self> {
        let columns = parts.first().map_or(1, |first| first.shape().columns);
        if let Some(part) = parts.iter().find(|part| part.shape().columns != columns) {
            return Err(invalid(format!("the sizes differ: {} and {}", parts[0].shape(), part.shape())));
        }
        let rows = parts.iter().map(|part| part.shape().count() / columns).fold(0, usize::saturating_add);
        let mut entries = parts.iter().flat_map(Self::entries).cloned();
        Self::build(Shape::matrix(rows, columns), budget, |_, _| {
            Ok(entries.next().unwrap_or(Scalar::integer(0)))
        })
    }

    /// The parts, side by side.
    pub(super) fn joined(parts: &[Self], budget: &mut Budget) -> Evaluated<Self> {
        let rows = parts.first().map_or(1, |first| first.shape().rows);
        if let Some(part) = parts.iter().find(|part| part.shape().rows != rows) {
            return Err(invalid(format!("the sizes differ: {} and {}", parts[0].shape(), part.shape())));
        }
        let columns = parts.iter().map(|part| part.transposed(budget)).collect::<Evaluated<Vec<_>>>()?;
        Self::stacked(&columns, budget)?.transposed(budget)
    }

    /// The part that `selections` choose, where indices start from `first`.
    pub(super) fn select(
        &self,
        selections: &[Selection],
        first: i64,
        budget: &mut Budget,
    ) -> Evaluated<Self> {
        let own = self.shape();
        let [layers, rows, columns] = match *selections {
            [layers] if own.layers > 1 => [layers, None, None],
            [layers, rows] if own.layers > 1 => [layers, rows, None],
            [columns] if own.rows == 1 => [None, None, columns],
            [rows] => [None, rows, None],
            [rows, columns] => [None, rows, columns],
            [layers, rows, columns] => [layers, rows, columns],
            _ => return Err(invalid("an array has at most three indices")),
        };
        let range = |selection: Selection, size: usize| -> Evaluated<Range<usize>> {
            let last = size as i64 - 1 + first;
            let (low, high) = selection.unwrap_or((first, last));
            if first <= low && low <= high && high <= last {
                return Ok((low - first) as usize..(high - first) as usize + 1);
            }
            let chosen = if low == high { format!("index {low}") } else { format!("range {low}:{high}") };
            Err(invalid(match own {
                Shape::SCALAR => format!("a scalar has no {chosen}: for a product, write `*`"),
                _ => format!("the {chosen} is not within {first}:{last}"),
            }))
        };
        let (layers, rows, columns) =
            (range(layers, own.layers)?, range(rows, own.rows)?, range(columns, own.columns)?);
        let shape = Shape { layers: layers.len(), rows: rows.len(), columns: columns.len() };
        let source = |position: usize| {
            let (line, column) = (position / shape.columns, position % shape.columns);
            let (layer, row) = (layers.start + line / shape.rows, rows.start + line % shape.rows);
            (layer * own.rows + row) * own.columns + columns.start + column
        };
        if source(shape.count() - 1) - source(0) == shape.count() - 1 {
            return Ok(self.view(source(0), shape));
        }
        Self::build(shape, budget, |position, _| Ok(self.at(source(position)).clone()))
    }
}
