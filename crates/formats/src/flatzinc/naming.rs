//! The names of all variables, which only reports and traces need.

use super::Entry;
use super::reader::Reader;

impl Reader<'_> {
    /// The name of each variable: its place in an output if it has one, since `q[3]` says more than
    /// `X_INTRODUCED_2_`, and otherwise the first name that stands for it.
    pub(super) fn variable_names(&self) -> Vec<String> {
        let mut names = vec![None; self.model.scope().variables().len()];
        for output in &self.outputs {
            for (position, entry) in output.entries().enumerate() {
                let Entry::Variable(variable) = entry else { continue };
                names[variable.index()].get_or_insert_with(|| output.entry_name(position));
            }
        }
        for (number, value) in self.values.iter().enumerate() {
            if let Some(variable) = value.variable() {
                names[variable.index()]
                    .get_or_insert_with(|| String::from_utf8_lossy(self.names.spelling(number)).into_owned());
            }
        }
        let named = names.into_iter().enumerate();
        named.map(|(index, name)| name.unwrap_or_else(|| format!("#{index}"))).collect()
    }
}
