//! A user's predicates, by the names that FlatZinc calls them by.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use lattice_core::{Argument, Expression, Operator, Parameter, Predicate, Sort};

use super::call::Call;
use super::value::Value;
use crate::error::{ReadError, Result};

/// The constraints of your own that a FlatZinc file may use.
///
/// A predicate `p` is read under its name, and also as `p_reif` and `p_imp` with a Boolean at the end. It takes the
/// place of a built-in predicate of the same name.
///
/// ```
/// use formats::flatzinc::Registry;
/// use lattice_core::{Parameter, Predicate};
///
/// let even = Predicate::new("even", [Parameter::INTEGER], |values| values.integer(0) % 2 == 0);
/// let registry = Registry::new().with(even)?;
///
/// let text = "var 1..9: x;\nconstraint even(x);\nsolve satisfy;";
/// assert_eq!(registry.read("model.fzn", text.as_bytes())?.model().constraints().len(), 1);
///
/// let error = registry.read("model.fzn", text.replace("(x)", "([x])").as_bytes()).unwrap_err();
/// assert_eq!(error.to_string(), "model.fzn:2:17: at `even`: argument 1 must be an integer, but it is an array");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Registry {
    predicates: Arc<BTreeMap<String, Predicate>>,
    files: Arc<BTreeMap<String, String>>,
}

/// Why a [`Registry`] refused a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RegistryError {
    /// It is not a letter followed by letters, digits and underscores, so MiniZinc could not declare it.
    NotAnIdentifier(String),
    /// Another predicate has it.
    Taken(String),
}

impl fmt::Display for RegistryError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnIdentifier(name) => write!(
                formatter,
                "{name:?} is no name for MiniZinc: start with a letter, and go on with letters, digits and `_`"
            ),
            Self::Taken(name) => write!(formatter, "two different predicates are named `{name}`"),
        }
    }
}

impl std::error::Error for RegistryError {}

impl Registry {
    /// A registry that adds nothing to the built-in predicates.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a predicate under its own name.
    ///
    /// # Errors
    ///
    /// Refuses a name that is no identifier, or that another predicate of the registry has.
    pub fn with(mut self, predicate: Predicate) -> std::result::Result<Self, RegistryError> {
        let name = identifier(predicate.name())?;
        if self.get(&name).is_some_and(|earlier| *earlier != predicate) {
            return Err(RegistryError::Taken(name));
        }
        Arc::make_mut(&mut self.predicates).insert(name, predicate);
        Ok(self)
    }

    /// Adds the file `name.mzn` to the [`library`](Self::library), in place of any other of that name. With one you can
    /// map a MiniZinc global to a predicate whose parameters differ, such as one with a matrix.
    ///
    /// # Errors
    ///
    /// Refuses a name that is no identifier.
    pub fn with_file(
        mut self,
        name: &str,
        text: impl Into<String>,
    ) -> std::result::Result<Self, RegistryError> {
        Arc::make_mut(&mut self.files).insert(format!("{}.mzn", identifier(name)?), text.into());
        Ok(self)
    }

    /// The predicate of this name.
    pub fn get(&self, name: &str) -> Option<&Predicate> {
        self.predicates.get(name)
    }

    /// The predicates, in the order of their names.
    pub fn predicates(&self) -> impl ExactSizeIterator<Item = &Predicate> {
        self.predicates.values()
    }

    /// The name and text of each file to write into the solver's MiniZinc library, over any file of the same name.
    ///
    /// A predicate `p` is declared in `p.mzn`, which a model includes, and its reified forms in `p_reif.mzn`. Those are
    /// the files by which MiniZinc lets a solver take over a global: a predicate named `fzn_sliding_sum` gets every
    /// `sliding_sum` of a model.
    pub fn library(&self) -> BTreeMap<String, String> {
        let mut files = BTreeMap::new();
        for (name, predicate) in self.predicates.iter() {
            let typed = (1..)
                .zip(predicate.parameters())
                .map(|(number, parameter)| format!("{parameter}: a{number}"));
            let mut parameters: Vec<String> = typed.collect();
            let mut plain = format!("predicate {name}({});\n", parameters.join(", "));
            if !name.ends_with("_reif") && !name.ends_with("_imp") {
                parameters.push("var bool: b".into());
                let parameters = parameters.join(", ");
                let reified =
                    format!("predicate {name}_reif({parameters});\npredicate {name}_imp({parameters});\n");
                files.insert(format!("{name}_reif.mzn"), reified);
                plain.insert_str(0, &format!("include \"{name}_reif.mzn\";\n"));
            }
            files.insert(format!("{name}.mzn"), plain);
        }
        files.extend(self.files.iter().map(|(name, text)| (name.clone(), text.clone())));
        files
    }

    /// The formula of the predicate `name`, or `None`, with no argument taken, if there is none.
    pub(super) fn formula(&self, name: &str, call: &mut Call<'_>) -> Result<Option<Expression>> {
        let Some(predicate) = self.get(name) else { return Ok(None) };
        let arguments = predicate.parameters().iter().map(|parameter| argument(*parameter, call));
        let arguments = arguments.collect::<Result<Vec<_>>>()?;
        call.finish()?;
        let formula = predicate.apply(arguments).expression().clone();
        if let Some((Operator::Predicate(applied), _)) = formula.parts()
            && let Some(cause) = applied.mistake()
        {
            return Err(call.invalid(cause));
        }
        Ok(Some(formula))
    }

    /// The error for a call that nothing reads. A solver with predicates of its own is not called `treillis`.
    #[cold]
    pub(super) fn unknown(&self, call: &Call<'_>) -> ReadError {
        if self.predicates.is_empty() {
            return call.unknown();
        }
        let names: Vec<String> = self.predicates.keys().map(|name| format!("`{name}`")).collect();
        call.unknown_with(&format!("flatten the model for this solver, which adds {}", names.join(", ")))
    }
}

fn identifier(name: &str) -> std::result::Result<String, RegistryError> {
    let is_identifier = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if is_identifier { Ok(name.into()) } else { Err(RegistryError::NotAnIdentifier(name.into())) }
}

fn argument(parameter: Parameter, call: &mut Call<'_>) -> Result<Argument> {
    let (one, many, convert): (_, _, fn(&Value) -> _) = match parameter.sort() {
        Sort::Real => ("a float", "floats", Value::real),
        Sort::Set => ("a finite set of integers", "finite sets of integers", Value::set),
        _ if parameter.is_boolean() => ("a Boolean", "Booleans", Value::boolean),
        _ => ("an integer", "integers", Value::integer),
    };
    let convert =
        |value: &Value| convert(value).filter(|_| !parameter.is_constant() || value.variable().is_none());
    match (parameter.is_array(), parameter.is_constant()) {
        (false, false) => call.take(one, convert).map(Argument::from),
        (false, true) => call.take(&format!("{one} that is constant"), convert).map(Argument::from),
        (true, false) => call.take_each(&format!("an array of {many}"), convert).map(Argument::from),
        (true, true) => call.take_each(&format!("an array of constant {many}"), convert).map(Argument::from),
    }
}
