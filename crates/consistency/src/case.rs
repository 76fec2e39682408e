//! Boxes as lists of values. The oracle works on these alone, and shares no arithmetic with what it checks.

use std::fmt;
use std::sync::Arc;

/// The values of one variable, in increasing order.
pub(crate) type Values = Vec<i128>;

/// One box to try.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Case {
    /// The variable of each argument. Repeated arguments share one.
    pub(crate) arguments: Vec<usize>,
    /// The values of each variable, none empty.
    pub(crate) values: Vec<Values>,
    /// The name of each argument, if the check was given any.
    pub(crate) names: Option<Arc<[String]>>,
}

impl Case {
    /// A variable is called after the first argument that it stands for.
    pub(crate) fn name(&self, variable: usize) -> String {
        let given = || self.names.as_ref()?.get(self.arguments.iter().position(|other| *other == variable)?);
        given().cloned().unwrap_or_else(|| format!("x{variable}"))
    }

    pub(crate) fn with(&self, variable: usize, values: Values) -> Self {
        let mut case = self.clone();
        case.values[variable] = values;
        case
    }

    /// The boxes with one value fewer. Without `holes`, only an end is dropped.
    pub(crate) fn without_one(&self, holes: bool) -> impl Iterator<Item = Self> {
        self.values.iter().enumerate().filter(|(_, values)| values.len() > 1).flat_map(
            move |(variable, values)| {
                (0..values.len())
                    .filter(move |&index| holes || index == 0 || index + 1 == values.len())
                    .map(move |index| self.with(variable, [&values[..index], &values[index + 1..]].concat()))
            },
        )
    }

    /// The boxes that keep the first or the last value of one variable, or one half of its values.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Self> {
        self.values.iter().enumerate().flat_map(move |(variable, values)| {
            let (count, half) = (values.len(), values.len() / 2);
            let parts = [(3, 0..1), (3, count - 1..count), (6, 0..half), (6, half..count)];
            let parts = parts.into_iter().filter(move |(least, _)| count >= *least);
            parts.map(move |(_, part)| self.with(variable, values[part].to_vec()))
        })
    }
}

/// What a domain holds of one variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Members {
    pub(crate) values: Values,
    /// False if the element is too large to list. Then `values` has its members within the case.
    pub(crate) complete: bool,
}

impl Members {
    pub(crate) fn contains(&self, value: i128) -> bool {
        self.values.binary_search(&value).is_ok()
    }
}

/// What propagation left of each variable, or `None` if it failed.
pub(crate) type State = Option<Vec<Members>>;

/// A variable and a value that `first` holds and `second` certainly does not.
pub(crate) fn surplus(first: &State, second: &State) -> Option<(usize, i128)> {
    first.as_ref()?.iter().enumerate().find_map(|(variable, held)| {
        let other = second.as_ref().map(|second| &second[variable]);
        let lacks = |value: &&i128| other.is_none_or(|other| other.complete && !other.contains(**value));
        held.values.iter().find(lacks).map(|value| (variable, *value))
    })
}

pub(crate) fn holds_point(state: &State, point: &[i128]) -> bool {
    state.as_ref().is_some_and(|state| state.iter().zip(point).all(|(held, value)| held.contains(*value)))
}

/// Whether every variable is listed in full.
pub(crate) fn is_complete(state: &State) -> bool {
    state.iter().flatten().all(|members| members.complete)
}

pub(crate) fn lists(held: &[Members]) -> Vec<Values> {
    held.iter().map(|held| held.values.clone()).collect()
}

/// Calls `visit` on every way to take one item from each list.
pub(crate) fn for_each_choice<T: Clone>(lists: &[Vec<T>], mut visit: impl FnMut(&[T])) {
    let Some(mut point) = lists.iter().map(|list| list.first().cloned()).collect::<Option<Vec<T>>>() else {
        return;
    };
    let mut indices = vec![0; lists.len()];
    loop {
        visit(&point);
        let Some(place) = (0..lists.len()).rfind(|&place| indices[place] + 1 < lists[place].len()) else {
            return;
        };
        indices[place] += 1;
        indices[place + 1..].fill(0);
        for place in place..lists.len() {
            point[place] = lists[place][indices[place]].clone();
        }
    }
}

impl Case {
    /// Writes `x0 ∈ {1..3, 7}, x1 = 2`.
    fn describe<'a>(&self, variables: impl Iterator<Item = (&'a [i128], bool)>) -> String {
        let one = |(variable, (values, complete)): (usize, (&[i128], bool))| {
            let runs = values.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
                [first, .., last] => format!("{first}..{last}"),
                _ => run[0].to_string(),
            });
            let runs: Vec<String> = runs.chain((!complete).then(|| "…".to_owned())).collect();
            match values {
                [value] if complete => self.describe_value(variable, *value),
                _ => format!("{} ∈ {{{}}}", self.name(variable), runs.join(", ")),
            }
        };
        variables.enumerate().map(one).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn describe_state(&self, state: &State) -> String {
        let Some(state) = state else { return "failed".to_owned() };
        self.describe(state.iter().map(|held| (&held.values[..], held.complete)))
    }

    pub(crate) fn describe_point(&self, point: &[i128]) -> String {
        self.describe(point.chunks(1).map(|value| (value, true)))
    }

    pub(crate) fn describe_value(&self, variable: usize, value: i128) -> String {
        format!("{} = {value}", self.name(variable))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.describe(self.values.iter().map(|values| (&values[..], true))))?;
        if self.arguments.len() > self.values.len() {
            let names: Vec<String> = self.arguments.iter().map(|variable| self.name(*variable)).collect();
            write!(formatter, ", with the arguments ({})", names.join(", "))?;
        }
        Ok(())
    }
}
