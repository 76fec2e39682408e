//! The settings that are chosen by a word. The command's options and the lab's configurations are made from this one
//! table, so a new setting needs a field of [`Configuration`] and a row here.

use pc::{Disequality, Disjunction, Form, Multiplication, Predicates, Probing};
use search::{Guidance, Learning, Optimisation};

use super::configuration::{Configuration, Preparation};

/// The part of solving that a [`Setting`] bears on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Which model is searched.
    Presolve,
    /// What is inferred at a node.
    Propagation,
    /// Which nodes are visited.
    Search,
}

/// A setting that is chosen by a word, as in `--multiplication exact`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting<'a> {
    /// Its name.
    pub name: &'static str,
    /// One line on what it chooses.
    pub description: &'static str,
    /// What it bears on.
    pub stage: Stage,
    /// Each word with one line on what it means, the default first.
    pub values: Vec<(&'a str, &'a str)>,
}

/// A setting or a value that does not exist. The message lists those that do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(pub(super) String);

/// A word, what it means, and what it does.
type Value = (&'static str, &'static str, fn(&mut Configuration));

struct Row {
    name: &'static str,
    description: &'static str,
    stage: Stage,
    /// The default comes first. Saved results leave the lab's default out of their keys, so that must not change.
    values: &'static [Value],
}

const TABLE: &[Row] = &[
    Row {
        name: "multiplication",
        description: "How products are propagated",
        stage: Stage::Propagation,
        values: &[
            ("exact", "With a search for supports", |set| set.options.multiplication = Multiplication::Exact),
            ("arithmetic", "Forward and backward arithmetic only", |set| {
                set.options.multiplication = Multiplication::Arithmetic
            }),
        ],
    },
    Row {
        name: "disequality",
        description: "How = and != are propagated",
        stage: Stage::Propagation,
        values: &[
            ("dedicated", "One propagator", |set| set.options.disequality = Disequality::Dedicated),
            ("decomposed", "A subtraction and a disjunction", |set| {
                set.options.disequality = Disequality::Decomposed
            }),
        ],
    },
    Row {
        name: "form",
        description: "Whether common shapes of constraint get tighter code",
        stage: Stage::Propagation,
        values: &[
            ("flat", "They get specialised propagators", |set| set.options.form = Form::Flat),
            ("general", "Every constraint is one tape", |set| set.options.form = Form::General),
        ],
    },
    Row {
        name: "predicates",
        description: "How constraints of your own are propagated",
        stage: Stage::Propagation,
        values: &[
            ("propagator", "By their propagators", |set| set.options.predicates = Predicates::Propagator),
            ("decomposition", "By their decompositions", |set| {
                set.options.predicates = Predicates::Decomposition
            }),
        ],
    },
    Row {
        name: "disjunction",
        description: "How disjunctions are propagated",
        stage: Stage::Propagation,
        values: &[
            ("waiting", "A side is propagated once the others are refuted", |set| {
                set.options.disjunction = Disjunction::Waiting
            }),
            ("constructive", "Each side is propagated, and the results are joined", |set| {
                set.options.disjunction = Disjunction::Constructive
            }),
        ],
    },
    Row {
        name: "probing",
        description: "Which values are tried at each node, and removed if they fail",
        stage: Stage::Propagation,
        // The word `shaving` is taken: in the lab it names a contractor.
        values: &[
            ("none", "No value", |set| set.options.probing = Probing::Off),
            ("bounds", "The bounds of each variable: shaving", |set| set.options.probing = Probing::Shaving),
            ("singleton", "Every value: singleton consistency", |set| {
                set.options.probing = Probing::Singleton
            }),
        ],
    },
    Row {
        name: "presolve",
        description: "Whether the model is simplified before search",
        stage: Stage::Presolve,
        values: &[
            ("on", "Aliases are merged and duplicates dropped", |set| {
                set.preparation = Preparation::Simplify
            }),
            ("off", "The model is searched as it is written", |set| set.preparation = Preparation::AsWritten),
        ],
    },
    Row {
        name: "optimisation",
        description: "How an objective is optimised",
        stage: Stage::Search,
        values: &[
            ("branch-and-bound", "Each solution must beat the last", |set| {
                set.optimisation = Optimisation::BranchAndBound
            }),
            ("core-guided", "Cores of the objective's terms raise the dual bound", |set| {
                set.optimisation = Optimisation::CoreGuided
            }),
        ],
    },
    Row {
        name: "search",
        description: "What guides the search",
        stage: Stage::Search,
        values: &[
            ("model", "The model's annotations", |set| set.guidance = Guidance::default()),
            ("free", "The solver's own heuristic", |set| set.guidance = Guidance::Free),
        ],
    },
    Row {
        name: "learning",
        description: "Whether search learns from its conflicts",
        stage: Stage::Search,
        values: &[
            ("auto", "As far as that pays", |set| set.learning = Learning::Auto),
            ("on", "From every conflict", |set| set.learning = Learning::On),
            ("off", "Never", |set| set.learning = Learning::Off),
            ("checked", "From every conflict, with a slow check of each explanation", |set| {
                set.learning = Learning::Checked
            }),
        ],
    },
];

impl Setting<'static> {
    /// The settings that are the same in every [`Catalogue`](crate::Catalogue): all but the domain and the brancher.
    pub fn common() -> Vec<Self> {
        let setting = |&Row { name, description, stage, values }: &Row| {
            let values = values.iter().map(|(word, meaning, _)| (*word, *meaning)).collect();
            Setting { name, description, stage, values }
        };
        TABLE.iter().map(setting).collect()
    }
}

/// Gives a common setting its value, if there is such a setting with such a value.
pub(super) fn apply(name: &str, word: &str, configuration: &mut Configuration) -> Option<()> {
    let row = TABLE.iter().find(|row| row.name == name)?;
    row.values.iter().find(|value| value.0 == word).map(|(_, _, apply)| apply(configuration))
}
