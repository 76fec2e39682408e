//! Which constraints are in question, and which of them stand or fall together.

use std::collections::HashMap;
use std::fmt;

use lattice_core::{ConstraintTag, Model};

/// Constraints that are kept or dropped together. Most groups are one constraint.
///
/// It prints as its name, or else as `constraint 3` for the fourth that was posted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    name: Option<String>,
    tags: Vec<ConstraintTag>,
    weight: u64,
}

impl Group {
    /// The name that it was given, or that of its one constraint.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its constraints, in the order of posting. There is at least one.
    pub fn tags(&self) -> &[ConstraintTag] {
        &self.tags
    }

    /// What dropping it costs.
    pub fn weight(&self) -> u64 {
        self.weight
    }
}

impl fmt::Display for Group {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => formatter.pad(name),
            None => formatter.pad(&format!("constraint {}", self.tags[0].index())),
        }
    }
}

/// What a user has said of some constraints. Each of the others is a group of its own.
#[derive(Debug, Default)]
pub(super) struct Roles {
    /// The number of the constraint's group, or `None` for the background.
    roles: HashMap<ConstraintTag, Option<usize>>,
    names: Vec<String>,
    pub(super) weights: HashMap<ConstraintTag, u64>,
}

/// The constraints of a model, by their positions in it.
#[derive(Default)]
pub(super) struct Partition {
    pub(super) background: Vec<usize>,
    /// In the order of their first constraints.
    pub(super) groups: Vec<Group>,
    /// Those of each group.
    pub(super) positions: Vec<Vec<usize>>,
}

impl Roles {
    pub(super) fn add_group(&mut self, name: String, tags: &mut dyn Iterator<Item = ConstraintTag>) {
        self.roles.extend(tags.map(|tag| (tag, Some(self.names.len()))));
        self.names.push(name);
    }

    pub(super) fn add_background(&mut self, tags: &mut dyn Iterator<Item = ConstraintTag>) {
        self.roles.extend(tags.map(|tag| (tag, None)));
    }

    /// Makes a group of each name, and background of the constraints that have none. Those with a role keep it.
    pub(super) fn follow_names(&mut self, model: &Model) {
        let mut numbers = HashMap::new();
        for tag in model.constraints().iter().map(|constraint| constraint.tag()) {
            self.roles.entry(tag).or_insert_with(|| {
                let name = model.constraint_name(tag)?;
                Some(*numbers.entry(name).or_insert_with(|| {
                    self.names.push(name.into());
                    self.names.len() - 1
                }))
            });
        }
    }

    pub(super) fn partition(&self, model: &Model) -> Partition {
        let (mut partition, mut places) = (Partition::default(), vec![None; self.names.len()]);
        for (position, tag) in model.constraints().iter().map(|constraint| constraint.tag()).enumerate() {
            let next = partition.groups.len();
            let (place, name) = match self.roles.get(&tag) {
                Some(None) => {
                    partition.background.push(position);
                    continue;
                }
                Some(Some(number)) => (*places[*number].get_or_insert(next), Some(&*self.names[*number])),
                None => (next, model.constraint_name(tag)),
            };
            if place == next {
                let name = name.filter(|name| !name.is_empty()).map(Into::into);
                partition.groups.push(Group { name, tags: Vec::new(), weight: 1 });
                partition.positions.push(Vec::new());
            }
            partition.groups[place].tags.push(tag);
            partition.positions[place].push(position);
        }
        for group in &mut partition.groups {
            group.weight =
                group.tags.iter().filter_map(|tag| self.weights.get(tag).copied()).max().unwrap_or(1);
        }
        partition
    }
}

impl Partition {
    pub(super) fn groups_of(&self, members: &[usize]) -> Vec<Group> {
        members.iter().map(|member| self.groups[*member].clone()).collect()
    }
}
