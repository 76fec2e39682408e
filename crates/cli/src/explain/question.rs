//! Reads the condition of `--why`, on the names of a FlatZinc or Minibex file. An error is its cause in words.

use treillis::formats::flatzinc::{Entry, Output, Outputs};
use treillis::formats::{ReadError, minibex};
use treillis::lattice_core::{Assigned, Expression, Hull, Integer, IntegerSet, Sort};
use treillis::prelude::{Formula, SetTerms, Term, Terms};

type Read<T> = Result<T, String>;

type Comparison = fn(Term, Term) -> Formula;

/// A sign comes before any shorter one that it starts with.
const COMPARISONS: [(&str, Comparison); 10] = [
    ("==", Term::equals),
    ("!=", Term::differs_from),
    ("<=", Term::at_most),
    (">=", Term::at_least),
    ("≠", Term::differs_from),
    ("≤", Term::at_most),
    ("≥", Term::at_least),
    ("=", Term::equals),
    ("<", Term::less_than),
    (">", Term::greater_than),
];

const FORMS: &str =
    "write a comparison such as x = 3, x[2] < y or x in 1..4, or a Boolean such as b or not b";

/// Comparisons and Booleans, joined by `/\`. `names` has all that the file declares.
pub(super) fn on_flatzinc(text: &str, names: &Outputs) -> Read<Formula> {
    let conjuncts = text.split("/\\").map(|part| condition(part.trim(), names));
    Ok(Formula::all(conjuncts.collect::<Read<Vec<_>>>()?))
}

fn condition(text: &str, names: &Outputs) -> Read<Formula> {
    let (mut text, mut is_negated) = (text, false);
    loop {
        let negated = text.strip_prefix("not").filter(|rest| rest.starts_with([' ', '(']));
        if let Some(rest) = negated.or(text.strip_prefix('!')) {
            (text, is_negated) = (rest.trim(), !is_negated);
        } else if let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
            text = inner.trim();
        } else {
            return atom(text, names).map(|atom| if is_negated { !atom } else { atom });
        }
    }
}

fn atom(text: &str, names: &Outputs) -> Read<Formula> {
    let is_set = |term: &Term| term.expression().sort() == Sort::Set;
    if let Some((left, right)) = text.split_once(" in ") {
        let member = operand(left, names)?;
        return match (member.expression().sort(), right.split_once("..")) {
            (Sort::Integer | Sort::Real, Some((low, high))) => {
                match [operand(low, names)?, operand(high, names)?] {
                    [low, high] if !is_set(&low) && !is_set(&high) => {
                        Ok(member.clone().at_least(low) & member.at_most(high))
                    }
                    _ => Err(FORMS.into()),
                }
            }
            (Sort::Integer, None) => match right.trim().starts_with('{') {
                true => Ok(member.within(set(right.trim()).ok_or(FORMS)?)),
                false => Ok(Some(operand(right, names)?).filter(is_set).ok_or(FORMS)?.has_member(member)),
            },
            _ => Err(FORMS.into()),
        };
    }
    let found = COMPARISONS.iter().find_map(|(sign, compare)| Some((text.split_once(sign)?, compare)));
    let Some(((left, right), compare)) = found else {
        let term = operand(text, names)?;
        let is_boolean =
            matches!(text, "true" | "false") || declaration(text, names).is_ok_and(Output::is_boolean);
        let refusal = || format!("`{text}` is not a Boolean: compare it, as in {text} = 3");
        return is_boolean.then(|| term.expression().clone().into()).ok_or_else(refusal);
    };
    let (left, right) = (operand(left, names)?, operand(right, names)?);
    if is_set(&left) != is_set(&right) {
        return Err("a set cannot be compared with a number".into());
    }
    Ok(compare(left, right))
}

fn operand(text: &str, names: &Outputs) -> Read<Term> {
    let text = text.trim();
    if let Ok(truth) = text.parse::<bool>() {
        Ok(i64::from(truth).into())
    } else if text.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        named(text, names)
    } else if let Ok(number) = text.parse::<Integer>() {
        Ok(Expression::Integer(number).into())
    } else if let Some(set) = set(text) {
        Ok(set.into())
    } else {
        let decimal = text.parse::<f64>().is_ok().then(|| Term::decimal(text));
        decimal.filter(|decimal| decimal.expression().check().is_ok()).ok_or(FORMS.into())
    }
}

/// `{1, 3}` or `1..3`.
fn set(text: &str) -> Option<IntegerSet> {
    let number = |text: &str| text.trim().parse::<i64>().ok();
    if let Some((low, high)) = text.split_once("..") {
        return Some(Hull::from(number(low)?..=number(high)?).into());
    }
    let members = text.strip_prefix('{')?.strip_suffix('}')?.trim().split_terminator(',');
    members
        .map(number)
        .try_fold(IntegerSet::default(), |set, member| Some(set.union(&Hull::point(member?).into())))
}

fn declaration<'a>(text: &str, names: &'a Outputs) -> Read<&'a Output> {
    let name = text.split('[').next().unwrap_or(text).trim_end();
    if !name.chars().all(|letter| letter.is_alphanumeric() || letter == '_') {
        return Err(FORMS.into());
    }
    names
        .iter()
        .find(|output| output.name() == name)
        .ok_or_else(|| unknown(name, names.iter().map(Output::name)))
}

/// A variable, a parameter, or an entry of an array of either.
fn named(text: &str, names: &Outputs) -> Read<Term> {
    let output = declaration(text, names)?;
    let (name, ranges) = (output.name(), output.indices().unwrap_or_default());
    let subscripts = text[name.len()..].replace(' ', "").replace("][", ",");
    let indices = match subscripts.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(list) => list.split(',').map(|index| index.parse::<i64>().ok()).collect(),
        None => subscripts.is_empty().then(Vec::new),
    };
    let position = indices.filter(|indices| indices.len() == ranges.len()).and_then(|indices| {
        indices.iter().zip(ranges).try_fold(0, |position, (index, range)| {
            range
                .contains(index)
                .then(|| position * range.size_hint().0 + index.abs_diff(*range.start()) as usize)
        })
    });
    match position.and_then(|position| output.entries().nth(position)) {
        Some(Entry::Variable(variable)) => Ok(variable.into()),
        Some(Entry::Constant(Assigned::Integer(value))) => Ok(Expression::Integer(value).into()),
        Some(Entry::Constant(Assigned::Real(value))) => Ok(value.into()),
        Some(Entry::Constant(Assigned::Set(value))) if value.hull().is_finite() => Ok(value.into()),
        Some(_) => Err(FORMS.into()),
        None if ranges.is_empty() => Err(format!("`{name}` is not an array")),
        None => {
            let ranges: Vec<_> =
                ranges.iter().map(|range| format!("{}..{}", range.start(), range.end())).collect();
            Err(format!(
                "`{name}` is an array with the indices [{}]: name one of its entries",
                ranges.join(", ")
            ))
        }
    }
}

fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    const LISTED: usize = 8;
    let mut known: Vec<&str> = known.take(LISTED + 1).collect();
    known.get_mut(LISTED).into_iter().for_each(|last| *last = "...");
    format!(
        "unknown name `{name}`; the model has {}",
        if known.is_empty() { "none".into() } else { known.join(", ") }
    )
}

/// Reads the file again with the question as its last constraint, so that it may be any that Minibex has.
pub(super) fn in_minibex(
    text: &str,
    instance: &minibex::Instance,
    question: &str,
) -> Read<minibex::Instance> {
    let count = instance.model().constraints().len();
    let with = |head: &str, statement: &str| minibex::parse(&format!("{head}{statement};\nend"));
    // The last `end` of the text may be in a comment, and a file without constraints needs none.
    let lower = text.to_ascii_lowercase();
    let ends = lower.rmatch_indices("end").map(|(at, _)| at).chain([text.len()]);
    let mut heads =
        ends.flat_map(|end| ["\n;", "\nConstraints\n"].map(|opening| format!("{}{opening}", &text[..end])));
    let is_same = |other: minibex::Instance| {
        other.model().constraints().len() == count && other.names() == instance.names()
    };
    let head = heads
        .find(|head| with(head, "").is_ok_and(is_same))
        .ok_or("the file can take no further constraint")?;

    let question = question.replace("==", "=").replace("/\\", ";");
    if question.contains("!=") {
        return Err("on real variables, ask with <, >, <=, >=, = or in".into());
    }
    let names = || instance.names().iter().map(String::as_str);
    let refusal = |error: ReadError| match (error.kind(), error.text()) {
        (treillis::formats::ReadErrorKind::Name, name) => unknown(name, names()),
        (_, "" | ";" | "end") => error.message().into(),
        (_, word) => format!("at `{word}`: {}", error.message()),
    };
    let asked = with(&head, &question).map_err(refusal)?;
    // To Minibex, `z = 3` defines z if there is none.
    let definition = asked.warnings().iter().find(|warning| warning.line() >= head.lines().count());
    match definition {
        Some(warning) if asked.warnings().len() > instance.warnings().len() => {
            Err(unknown(warning.text(), names()))
        }
        _ if asked.model().constraints().len() == count => Err("this states no constraint".into()),
        _ => Ok(asked),
    }
}
