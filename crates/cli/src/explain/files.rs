//! Explains FlatZinc and Minibex, whose constraints are known by their lines.

use std::collections::BTreeSet;
use std::sync::Arc;

use treillis::formats::{Format, Warning, decode, minibex};
use treillis::lattice_core::{Model, Solution};

use super::diagnosis::{Finding, Inquiry, Member, Subject, output_values};
use super::question;
use super::report::{Entry, Minimality, Outcome, Values};
use crate::error::{Result, say};
use crate::input::Opened;
use crate::json;
use crate::watchdog::lock;

/// A file that has been read.
struct Listing {
    name: String,
    text: String,
    /// With the question after the file's own constraints.
    model: Model,
    /// The line of each of the file's own constraints.
    lines: Vec<usize>,
}

pub(super) fn explain(inquiry: &Inquiry<'_>, mut source: Opened) -> Result<Outcome> {
    let (format, (name, bytes)) = (source.format, source.copy()?);
    let (name, text) = (name.to_owned(), decode(&bytes));
    if format.unwrap_or_else(|| Format::detect(&bytes[..]).0) == Format::Minibex {
        let instance = minibex::read(&name, &bytes[..])?;
        warn(inquiry, instance.warnings());
        let lines = (0..).map_while(|position| instance.line(position)).collect();
        let (model, names) = match inquiry.question {
            Some(asked) => {
                question::in_minibex(&text, &instance, asked).map_err(|cause| inquiry.refuse(cause))?
            }
            None => instance,
        }
        .into_parts();
        let values = |solution: &Solution| Ok(box_values(&names, solution));
        return examine(inquiry, Listing { name, text, model, lines }, Format::Minibex, Vec::new(), &values);
    }
    let registry = inquiry.chosen.catalogue.registry();
    let (instance, wish) = match inquiry.question {
        Some(asked) => {
            let (instance, names) = registry.read_with_declarations(&name, &bytes[..])?;
            (instance, Some(question::on_flatzinc(asked, &names).map_err(|cause| inquiry.refuse(cause))?))
        }
        None => (registry.read(&name, &bytes[..])?, None),
    };
    warn(inquiry, instance.warnings());
    let lines: Vec<usize> = (0..).map_while(|position| instance.line(position)).collect();
    let declared = (0..lines.len()).filter(|position| instance.is_declared(*position)).collect();
    let (mut model, outputs) = instance.into_parts();
    wish.into_iter().for_each(|wish| model.post(wish));
    let values = |solution: &Solution| output_values(&outputs, solution);
    examine(inquiry, Listing { name, text, model, lines }, Format::FlatZinc, declared, &values)
}

fn warn(inquiry: &Inquiry<'_>, warnings: &[Warning]) {
    for warning in warnings {
        lock(inquiry.report).clear();
        say(format_args!("warning: {warning}"));
    }
}

fn examine(
    inquiry: &Inquiry<'_>,
    listing: Listing,
    format: Format,
    declared: Vec<usize>,
    values: &dyn Fn(&Solution) -> Result<Values>,
) -> Result<Outcome> {
    lock(inquiry.report).begin("solving the whole model");
    let stated = (0..listing.lines.len()).filter(|position| declared.binary_search(position).is_err());
    let stated: Vec<Member> = stated.map(|position| vec![position]).collect();
    let starts: Vec<usize> =
        [0].into_iter().chain(listing.text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let mut counts = vec![0; listing.lines.iter().max().map_or(0, |last| last + 1)];
    listing.lines.iter().for_each(|line| counts[*line] += 1);
    let listing = Arc::new(listing);
    let described = listing.clone();
    let subject = Subject {
        model: &listing.model,
        background: declared,
        question: (listing.lines.len()..listing.model.constraints().len()).collect(),
        describe: Arc::new(move |position| described.entry(position, &starts, &counts)),
        is_real_system: format == Format::Minibex,
    };
    let mut finding = inquiry.diagnose(&subject, &stated)?;
    if let Finding::Conflict(members, minimality) = finding {
        finding = fewest_lines(inquiry, &subject, &listing.lines, members, minimality)?;
    }
    inquiry.conclude(&subject, finding, values)
}

/// A line's other constraints may do the work of another line. So this makes a minimal conflict minimal as a set of
/// whole lines too.
fn fewest_lines(
    inquiry: &Inquiry<'_>,
    subject: &Subject<'_>,
    lines: &[usize],
    members: Vec<Member>,
    minimality: Minimality,
) -> Result<Finding> {
    let named: BTreeSet<usize> = members.iter().map(|member| lines[member[0]]).collect();
    let is_named = |position: &usize| {
        named.contains(&lines[*position]) && subject.background.binary_search(position).is_err()
    };
    let mut positions: Vec<usize> = (0..lines.len()).filter(is_named).collect();
    if positions.len() == members.len() || named.len() == 1 || minimality == Minimality::Stopped {
        return Ok(Finding::Conflict(members, minimality));
    }
    positions.sort_by_key(|position| lines[*position]);
    let whole: Vec<Member> =
        positions.chunk_by(|a, b| lines[*a] == lines[*b]).map(<[usize]>::to_vec).collect();
    let weaker = |first, second| if first == Minimality::Proved { second } else { first };
    let (fewer, of_lines) = match inquiry.diagnose_unseen(subject, &whole)? {
        Finding::Conflict(fewer, of_lines) => (fewer, of_lines),
        Finding::Stopped => return Ok(Finding::Conflict(members, Minimality::Stopped)),
        _ => return Ok(Finding::Conflict(members, Minimality::Undecided)),
    };
    if fewer.len() == whole.len() {
        return Ok(Finding::Conflict(members, weaker(minimality, of_lines)));
    }
    let parts: Vec<Member> = fewer.iter().flatten().map(|position| vec![*position]).collect();
    Ok(match inquiry.diagnose(subject, &parts)? {
        Finding::Conflict(members, minimality) => Finding::Conflict(members, weaker(minimality, of_lines)),
        Finding::Stopped => Finding::Conflict(members, Minimality::Stopped),
        _ => Finding::Conflict(members, Minimality::Undecided),
    })
}

impl Listing {
    /// A line that is just one constraint is quoted. Any other constraint is printed from the model. `starts` has the offset
    /// of each line, and `counts` how many constraints start on it.
    fn entry(&self, position: usize, starts: &[usize], counts: &[usize]) -> Entry {
        let (line, constraint) = (self.lines[position], &self.model.constraints()[position]);
        let rest = starts.get(line.wrapping_sub(1)).map_or("", |start| &self.text[*start..]);
        let whole = (counts.get(line) == Some(&1)).then(|| rest.lines().next()).flatten();
        let quoted = whole.and_then(|text| text.trim().strip_suffix(';')).filter(|text| !text.contains(';'));
        let printed = || self.model.scope().display(&constraint.formula).to_string();
        Entry {
            file: self.name.clone(),
            line,
            text: quoted
                .map_or_else(printed, |text| text.strip_prefix("constraint ").unwrap_or(text).trim().into()),
            name: self.model.constraint_name(constraint.tag()).map(Into::into),
            indices: Vec::new(),
        }
    }
}

/// A box that is proved to hold a solution.
fn box_values(names: &[String], solution: &Solution) -> Values {
    let sides =
        || names.iter().zip(solution.clone()).map(|(name, side)| (&**name, json::value(Some(&side), false)));
    Values {
        text: sides().map(|(name, side)| format!("{name} in {side}\n")).collect(),
        json: json::object(sides()),
    }
}
