//! Writes a system over the reals as Minibex.

use std::collections::{HashMap, HashSet};
use std::io;

use lattice_core::{
    Declaration, Expression, Goal, Model, Operator, Rational, RealBinary, RealInterval, RealUnary, Variable,
};

use super::code::Builtin;
use super::statements::entry_name;
use crate::reals::function_name;
use crate::writing::{Identifiers, Refusal, WriteError, Written};

/// A longer term gets a name. That bounds the nesting, and keeps the text of a term with shared parts linear in its nodes.
const LONGEST: usize = 1000;

const KEYWORDS: [&str; 16] = [
    "constants",
    "variables",
    "function",
    "minimize",
    "maximize",
    "constraints",
    "end",
    "for",
    "in",
    "return",
    "integer",
    "pi",
    "oo",
    "sum",
    "diff",
    "log",
];

fn is_reserved(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    KEYWORDS.contains(&&*word) || Builtin::named(word.as_bytes()).is_some()
}

/// The Minibex text of a model whose variables are all real, and whose constraints are conjunctions of `=`, `<=` and `<`.
///
/// The variables keep their order. A name that is no identifier is changed into one, and stands in a comment, as does the
/// name of a constraint. Minibex has no outputs and no advice on search, so those are left out.
///
/// ```
/// use lattice_core::{Model, Term, Terms};
///
/// let mut model = Model::new();
/// let (x, y) = (model.named("x").real(-1.0..=1.0), model.named("y").real(0.0..=f64::INFINITY));
/// model.post((x.square() + y.square()).equals(Term::decimal("0.3")));
/// assert_eq!(
///     formats::minibex::to_string(&model)?,
///     "Variables\n  x in [-1, 1];\n  y in [0, +oo];\nConstraints\n  x^2 + y^2 = 0.3;\nend\n"
/// );
/// # Ok::<(), formats::WriteError>(())
/// ```
///
/// # Errors
///
/// Names the first constraint or variable that Minibex cannot say exactly, and the cause.
pub fn to_string(model: &Model) -> Result<String, WriteError> {
    model.check()?;
    let mut writer = Writer {
        text: "Variables\n".into(),
        identifiers: Identifiers::new(is_reserved),
        variables: Vec::new(),
        abbreviations: HashMap::new(),
    };
    let declared = writer.declare(model)?;
    if let Some(objective) = model.goal().objective() {
        let section = if matches!(model.goal(), Goal::Maximize(_)) { "Maximize" } else { "Minimize" };
        let term =
            writer.objective(objective.expression(), &declared).map_err(|cause| cause.in_objective(model))?;
        writer.text += &format!("{section}\n  {term};\n");
    }
    writer.text += "Constraints\n";
    for constraint in model.constraints() {
        let comment = model.constraint_name(constraint.tag()).map(comment).unwrap_or_default();
        writer
            .require(constraint.formula.expression(), &comment)
            .map_err(|cause| cause.in_constraint(model, constraint))?;
    }
    Ok(writer.text + "end\n")
}

/// Writes the text that [`to_string`] gives. Nothing is written unless all can be.
///
/// # Errors
///
/// As for `to_string`, or if `destination` fails.
pub fn write(model: &Model, mut destination: impl io::Write) -> Result<(), WriteError> {
    Ok(destination.write_all(to_string(model)?.as_bytes())?)
}

fn comment(name: &str) -> String {
    format!("   // {}", name.escape_debug())
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    /// Anything that starts with a sign, since Ibex applies that to the whole product after it.
    Signed,
    Sum,
    Product,
    Power,
    Atom,
}

#[derive(Clone)]
struct Text {
    text: String,
    precedence: Precedence,
    /// For a term without variables, an interval around it and its value if that is known.
    constant: Option<(RealInterval, Option<Rational>)>,
}

impl Text {
    /// As an operand that must bind at least so tightly.
    fn at(&self, least: Precedence) -> String {
        if self.precedence < least { format!("({})", self.text) } else { self.text.clone() }
    }
}

struct Writer {
    text: String,
    identifiers: Identifiers,
    /// How each variable is written in a term.
    variables: Vec<String>,
    /// The name of each long term.
    abbreviations: HashMap<String, String>,
}

impl Writer {
    /// Declares the variables, and gives each identifier with its sizes.
    fn declare(&mut self, model: &Model) -> Result<Vec<(String, Vec<usize>)>, WriteError> {
        let range = |(variable, declaration): (Variable, &Declaration)| match declaration {
            Declaration::Real(range) => Ok(declared_range(*range, model.real_bounds(variable))),
            _ => Err(Refusal::unsupported("Minibex has only real variables").in_variable(model, variable)),
        };
        let ranges: Vec<String> = model.declarations().map(range).collect::<Result<_, _>>()?;
        if ranges.is_empty() {
            return Err(Refusal::unsupported("Minibex needs at least one variable").about("the model"));
        }
        let names: Vec<Option<String>> =
            model.scope().variables().map(|x| model.name(x).map(String::from)).collect();
        let (mut items, mut wanted, mut at) = (Vec::new(), Vec::new(), 0);
        while at < names.len() {
            let (name, sizes) =
                array_at(&names[at..], &ranges[at..]).unwrap_or((names[at].clone(), Vec::new()));
            wanted.push((name, format!("x{at}")));
            let count = sizes.iter().product::<usize>();
            items.push((&ranges[at], sizes));
            at += count;
        }
        let mut declared = Vec::new();
        for ((identifier, (name, _)), (range, sizes)) in
            self.identifiers.assign(&wanted).into_iter().zip(wanted).zip(items)
        {
            let comment =
                name.filter(|name| *name != identifier).map(|name| comment(&name)).unwrap_or_default();
            self.text += &format!("  {} in {range};{comment}\n", with_sizes(&identifier, &sizes));
            self.variables.extend(
                (0..sizes.iter().product()).map(|position| entry_name(&identifier, &sizes, position)),
            );
            declared.push((identifier, sizes));
        }
        Ok(declared)
    }

    /// Only a function or a constraint can name a term, so an objective that needs to becomes a function.
    fn objective(&mut self, term: &Expression, declared: &[(String, Vec<usize>)]) -> Written<String> {
        let start = self.text.len();
        let term = self.term(term)?.text;
        if std::mem::take(&mut self.abbreviations).is_empty() {
            return Ok(term);
        }
        let (name, body) = (self.identifiers.fresh("objective"), self.text.split_off(start));
        let parameters: Vec<String> = declared.iter().map(|(name, sizes)| with_sizes(name, sizes)).collect();
        self.text += &format!("function {name}({})\n{body}  return {term};\nend\n", parameters.join(", "));
        Ok(format!("{name}({})", declared.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(", ")))
    }

    fn require(&mut self, formula: &Expression, comment: &str) -> Written<()> {
        let (mut pending, mut seen) = (vec![formula], HashSet::new());
        while let Some(formula) = pending.pop() {
            let Expression::Node(node) = formula else {
                if formula.is_same(&0.into()) {
                    self.text += &format!("  0 = 1;{comment}\n");
                }
                continue;
            };
            let symbol = match node.operator() {
                _ if !seen.insert(node.identity()) => continue,
                Operator::And => {
                    pending.extend(node.arguments().iter().rev());
                    continue;
                }
                Operator::Equal => "=",
                Operator::LessEqual => "<=",
                Operator::Less => "<",
                _ => return Err(Refusal::unsupported("Minibex has only conjunctions of `=`, `<=` and `<`")),
            };
            let (left, right) =
                (self.term(&node.arguments()[0])?.text, self.term(&node.arguments()[1])?.text);
            self.text += &format!("  {left} {symbol} {right};{comment}\n");
        }
        Ok(())
    }

    fn term(&mut self, term: &Expression) -> Written<Text> {
        let mut refusal = None;
        let text = term.fold(|part, operands: &[Option<Text>]| {
            let operands: Vec<&Text> = operands.iter().map(Option::as_ref).collect::<Option<_>>()?;
            let mut text =
                self.node(part, &operands).map_err(|cause| _ = refusal.get_or_insert(cause)).ok()?;
            if text.text.len() > LONGEST {
                let Self { abbreviations, identifiers, text: file, .. } = self;
                let name = abbreviations.entry(text.text).or_insert_with_key(|term| {
                    let name = identifiers.fresh("term");
                    *file += &format!("  {name} = {term};\n");
                    name
                });
                (text.text, text.precedence) = (name.clone(), Precedence::Atom);
            }
            Some(text)
        });
        text.ok_or_else(|| refusal.unwrap_or_else(only_reals))
    }

    fn node(&self, node: &Expression, operands: &[&Text]) -> Written<Text> {
        let leaf = |text: String, constant| {
            let precedence = match text.as_bytes() {
                [b'-', ..] => Precedence::Signed,
                [b'0'..=b'9', rest @ ..] if rest.contains(&b'/') => Precedence::Product,
                _ => Precedence::Atom,
            };
            Text { text, precedence, constant }
        };
        match (node, node.parts(), operands) {
            (Expression::Variable(variable), ..) => Ok(leaf(self.variables[variable.index()].clone(), None)),
            (Expression::Integer(value), ..) => {
                let exact = Rational::from(value.clone());
                Ok(leaf(value.to_string(), Some((exact.enclosure(), Some(exact)))))
            }
            (_, Some((Operator::RealConstant(enclosure), _)), _) => {
                let text = match node.exact_value() {
                    Some(value) => number(&value),
                    None if *enclosure == RealInterval::PI => "pi".into(),
                    None => declared_range(*enclosure, None),
                };
                Ok(leaf(text, Some((*enclosure, node.exact_value()))))
            }
            (_, Some((Operator::ToReal, _)), [x]) => Ok((*x).clone()),
            (_, Some((Operator::RealUnary(operator), _)), [x]) => unary(*operator, x),
            (_, Some((Operator::RealBinary(operator), _)), [x, y]) => binary(*operator, x, y),
            _ => Err(only_reals()),
        }
    }
}

fn only_reals() -> Refusal {
    Refusal::unsupported("Minibex has only the operators on reals, and no formula inside a term")
}

fn unary(operator: RealUnary, x: &Text) -> Written<Text> {
    let call = |name: &str| (format!("{name}({})", x.text), Precedence::Atom);
    let power = |exponent: String| (format!("{}^{exponent}", x.at(Precedence::Atom)), Precedence::Power);
    let (text, precedence) = match operator {
        RealUnary::Negate => (format!("-{}", x.at(Precedence::Product)), Precedence::Signed),
        RealUnary::Square => power("2".into()),
        RealUnary::IntegerPower(exponent @ 0..) => power(exponent.to_string()),
        RealUnary::IntegerPower(exponent) => power(format!("({exponent})")),
        RealUnary::Sign => call("sign"),
        RealUnary::Floor => call("floor"),
        RealUnary::Ceiling => call("ceil"),
        _ => call(function_name(operator).ok_or_else(only_reals)?),
    };
    let constant = |(range, exact): &(RealInterval, Option<Rational>)| {
        (operator.forward(*range), exact.as_ref().and_then(|value| operator.exact(value)))
    };
    Ok(Text { text, precedence, constant: x.constant.as_ref().map(constant) })
}

fn binary(operator: RealBinary, x: &Text, y: &Text) -> Written<Text> {
    use Precedence::{Atom, Power, Product, Signed, Sum};
    let call = |name: &str| (format!("{name}({}, {})", x.text, y.text), Atom);
    let sum = |symbol: &str| (format!("{} {symbol} {}", x.text, y.at(Product)), x.precedence.min(Sum));
    let product = |symbol: &str| (format!("{}{symbol}{}", x.at(Product), y.at(Power)), Product);
    let (text, precedence) = match operator {
        RealBinary::Add => sum("+"),
        RealBinary::Subtract => sum("-"),
        RealBinary::Multiply => product("*"),
        RealBinary::Divide => product("/"),
        RealBinary::Minimum => call("min"),
        RealBinary::Maximum => call("max"),
        RealBinary::Atan2 => call("atan2"),
        // A whole exponent would allow a negative base in Minibex, and this operator allows none.
        RealBinary::Power => match &y.constant {
            Some((range, exact)) if range.low().ceil() <= range.high() => {
                match exact.as_ref().and_then(Rational::to_integer) {
                    _ if range.high() <= 0.0 => (format!("exp({}*ln({}))", y.at(Atom), x.text), Atom),
                    Some(whole) if whole.signum() > 0 && whole.bits() < 30 => {
                        (format!("sqrt({})^{}", x.text, &whole + &whole), Power)
                    }
                    _ => {
                        return Err(Refusal::number(
                            &y.text,
                            "is an exponent that Minibex may take for a whole number",
                        ));
                    }
                }
            }
            _ => (format!("{}^{}", x.at(Atom), y.at(Atom)), Power),
        },
        _ => return Err(only_reals()),
    };
    let constant = x.constant.as_ref().zip(y.constant.as_ref()).map(|((left, x), (right, y))| {
        (operator.forward(*left, *right), x.as_ref().zip(y.as_ref()).and_then(|(x, y)| operator.exact(x, y)))
    });
    Ok(Text { precedence: if text.starts_with('-') { Signed } else { precedence }, text, constant })
}

/// A decimal, a quotient, or the bits of a double whose decimal would be very long.
fn number(value: &Rational) -> String {
    let enclosure = value.enclosure();
    match value.to_decimal() {
        Some(decimal) if decimal.len() > 80 && enclosure.is_point() => {
            format!("{}#{:x}", if enclosure.low() < 0.0 { "-" } else { "" }, enclosure.magnitude().to_bits())
        }
        Some(decimal) => decimal,
        None => value.to_string(),
    }
}

fn declared_range(range: RealInterval, written: Option<&[Expression; 2]>) -> String {
    if range.is_empty() {
        return "[1, 0]".into();
    }
    let end = |side: usize, double: f64| {
        let exact = written.and_then(|ends| ends[side].exact_value()).or_else(|| Rational::from_f64(double));
        exact.map_or_else(|| ["-oo", "+oo"][side].into(), |value| number(&value))
    };
    format!("[{}, {}]", end(0, range.low()), end(1, range.high()))
}

fn with_sizes(name: &str, sizes: &[usize]) -> String {
    sizes.iter().fold(name.into(), |text, size| format!("{text}[{size}]"))
}

/// The name and sizes of the array that `names` start with, if they are spelled as Minibex does and share a range.
fn array_at(names: &[Option<String>], ranges: &[String]) -> Option<(Option<String>, Vec<usize>)> {
    let (stem, indices) = names[0].as_ref()?.split_once('(')?;
    if !["1)", "1,1)", "1,1,1)"].contains(&indices) {
        return None;
    }
    let later = names[1..]
        .iter()
        .map_while(|name| name.as_ref()?.strip_prefix(stem)?.strip_prefix('(')?.strip_suffix(')'));
    let last = later.take_while(|later| Some(*later) != indices.strip_suffix(')')).last()?;
    let sizes: Vec<usize> =
        last.split(',').map(|size| size.parse().ok().filter(|size| *size > 1)).collect::<Option<_>>()?;
    let count = sizes
        .iter()
        .try_fold(1_usize, |count, size| count.checked_mul(*size))
        .filter(|count| *count <= names.len())?;
    let is_entry =
        |at: usize| names[at].as_ref() == Some(&entry_name(stem, &sizes, at)) && ranges[at] == ranges[0];
    (0..count).all(is_entry).then(|| (Some(stem.into()), sizes))
}
