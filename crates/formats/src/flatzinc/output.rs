//! The names that a file asks to have printed, and FlatZinc's way of printing their values.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use lattice_core::{Assigned, IntegerSet, RealInterval, Solution, Variable};

use super::value::{Value, written};

/// The outputs of a file, in the order of their declarations.
#[derive(Clone, Debug)]
pub struct Outputs(Vec<Output>);

/// A name that is marked `output_var` or `output_array`.
#[derive(Clone, Debug)]
pub struct Output {
    name: Box<str>,
    indices: Option<Box<[RangeInclusive<i64>]>>,
    value: Value,
}

/// The value of a scalar [`Output`], or one entry of an array.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Entry {
    /// A variable of the model.
    Variable(Variable),
    /// A value that the file fixes.
    Constant(Assigned),
}

impl Entry {
    /// Its value in `solution`, unless that solves another model.
    pub fn value<'a>(&'a self, solution: &'a Solution) -> Option<&'a Assigned> {
        match self {
            Self::Variable(variable) => solution.get(*variable),
            Self::Constant(value) => Some(value),
        }
    }
}

impl Output {
    pub(super) fn new(name: Box<str>, indices: Option<Vec<RangeInclusive<i64>>>, value: Value) -> Self {
        Self { name, indices: indices.map(Vec::into), value }
    }

    /// The name in the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The indices in each dimension, or `None` for a scalar.
    pub fn indices(&self) -> Option<&[RangeInclusive<i64>]> {
        self.indices.as_deref()
    }

    /// Whether 0 and 1 stand for false and true.
    pub fn is_boolean(&self) -> bool {
        matches!(self.values().next(), Some(Value::Truth(_) | Value::Boolean(_)))
    }

    /// The one entry of a scalar, or those of an array, row by row.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + '_ {
        self.values().map(|value| match value {
            Value::Boolean(variable) | Value::Variable(variable) => Entry::Variable(variable),
            Value::Set(set) => Entry::Constant(Assigned::Set(IntegerSet::clone(&set))),
            Value::Real(value) => Entry::Constant(Assigned::Real(written(&value))),
            value => Entry::Constant(Assigned::Integer(value.constant().unwrap_or_default())),
        })
    }

    /// The name of the entry at `position` of [`entries`](Self::entries), such as `x` or `grid[2,3]`.
    ///
    /// Positions past the last entry start again from the first.
    pub fn entry_name(&self, mut position: usize) -> String {
        let Some(ranges) = &self.indices else { return self.name().into() };
        let mut indices = Vec::new();
        for range in ranges.iter().rev() {
            let size = range.size_hint().0.max(1);
            indices.push((range.start() + (position % size) as i64).to_string());
            position /= size;
        }
        indices.reverse();
        format!("{}[{}]", self.name, indices.join(","))
    }

    fn values(&self) -> impl Iterator<Item = Value> + '_ {
        let array = self.value.array();
        array.into_iter().flat_map(|array| array.iter()).chain(array.is_none().then(|| self.value.clone()))
    }

    fn write(&self, solution: &Solution, writer: &mut impl Write) -> io::Result<()> {
        writer.write_all(self.name.as_bytes())?;
        writer.write_all(b" = ")?;
        if let Some(indices) = &self.indices {
            write!(writer, "array{}d(", indices.len())?;
            indices.iter().try_for_each(|range| write!(writer, "{}..{}, ", range.start(), range.end()))?;
            writer.write_all(b"[")?;
        }
        let boolean = self.is_boolean();
        for (position, entry) in self.entries().enumerate() {
            if position > 0 {
                writer.write_all(b", ")?;
            }
            match entry.value(solution) {
                Some(Assigned::Integer(value)) if boolean => {
                    writer.write_all(if value.signum() == 0 { b"false" } else { b"true" })?;
                }
                Some(Assigned::Integer(value)) => write!(writer, "{value}")?,
                Some(Assigned::Real(interval)) => write_real(*interval, writer)?,
                Some(Assigned::Set(set)) => write_set(set, writer)?,
                _ => {
                    return Err(io::Error::new(
                        io::ErrorKind::InvalidInput,
                        "the solution is of another model",
                    ));
                }
            }
        }
        writer.write_all(if self.indices.is_some() { b"]);\n" } else { b";\n" })
    }
}

impl Outputs {
    pub(super) fn new(outputs: Vec<Output>) -> Self {
        Self(outputs)
    }

    /// The outputs, in the order of their declarations.
    pub fn iter(&self) -> std::slice::Iter<'_, Output> {
        self.0.iter()
    }

    /// The variables that are printed, each once, in the order of their indices.
    pub fn variables(&self) -> Vec<Variable> {
        let mut variables: Vec<_> =
            self.iter().flat_map(Output::values).filter_map(|value| value.variable()).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Writes one `name = value;` line for each output, without the line of dashes that follows a solution.
    ///
    /// # Errors
    ///
    /// Fails if `writer` does, or if `solution` lacks a variable.
    pub fn write_solution(&self, solution: &Solution, mut writer: impl Write) -> io::Result<()> {
        self.iter().try_for_each(|output| output.write(solution, &mut writer))
    }
}

impl<'a> IntoIterator for &'a Outputs {
    type Item = &'a Output;
    type IntoIter = std::slice::Iter<'a, Output>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// FlatZinc has no intervals, so this writes the number of the interval that has the fewest digits.
fn write_real(interval: RealInterval, writer: &mut impl Write) -> io::Result<()> {
    let middle = if interval.contains(0.0) { 0.0 } else { interval.midpoint() };
    // In the interval of a rounded literal, a member of 14 or 15 digits is mere chance, and further off than the middle.
    let digits = if interval.width() > 8.0 * f64::EPSILON * interval.magnitude() { 13 } else { 16 };
    // Between two neighbouring doubles the middle is one of them, and the other may be the shorter.
    let near = if interval.low().next_up() == interval.high() {
        [interval.low(), interval.high()]
    } else {
        [middle; 2]
    };
    let round = |digits: usize| near.map(|value| format!("{value:.digits$e}").parse::<f64>().ok());
    let rounded = (0..digits).flat_map(round).flatten();
    let value =
        rounded.into_iter().find(|value| value.is_finite() && interval.contains(*value)).unwrap_or(middle);
    match format!("{value:?}") {
        text if text.contains('.') => writer.write_all(text.as_bytes()),
        text => writer.write_all(text.replace('e', ".0e").as_bytes()),
    }
}

fn write_set(set: &IntegerSet, writer: &mut impl Write) -> io::Result<()> {
    /// Sets with more members are written as unions of ranges, which MiniZinc reads too.
    const LISTED: u64 = 100_000;
    let end = |end: &lattice_core::Bound| match end.finite() {
        Some(value) => value.to_string(),
        None => if end.saturate() < 0 { "-infinity" } else { "infinity" }.into(),
    };
    if set.count() > LISTED || (set.ranges().len() == 1 && set.count() > 1) {
        let ranges = set.ranges().iter().map(|range| format!("{}..{}", end(range.low()), end(range.high())));
        return writer.write_all(ranges.collect::<Vec<_>>().join(" union ").as_bytes());
    }
    let members: Vec<String> = set.values().map(|member| member.to_string()).collect();
    write!(writer, "{{{}}}", members.join(","))
}
