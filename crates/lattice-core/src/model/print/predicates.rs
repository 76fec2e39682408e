//! A user's constraint as a call, with its arguments in the order of its parameters.

use super::layout::{Layout, Precedence};
use super::words;
use crate::Sort;
use crate::model::Expression;
use crate::model::names::Names;
use crate::model::predicate::{Call, Slot};

/// The operands must suit the call.
pub(super) fn layout<'a>(call: &Call, operands: &'a [Expression], names: &Names) -> Layout<'a> {
    let [integers, sets, reals] = call.split(operands);
    let mut layout = Layout::new(Precedence::Atom).text(words::name(call.predicate().name()) + "(");
    for (position, (parameter, slot)) in call.layout.slots.iter().enumerate() {
        layout = layout.text(if position == 0 { "" } else { ", " });
        let constants: Vec<String> = match slot {
            Slot::Terms(places) => {
                let terms = &match parameter.sort() {
                    Sort::Integer => integers,
                    Sort::Set => sets,
                    Sort::Real => reals,
                }[places.clone()];
                layout =
                    if parameter.is_array() { layout.list(terms, names) } else { layout.separated(terms) };
                continue;
            }
            Slot::Integers(values) => values.iter().map(ToString::to_string).collect(),
            Slot::Sets(values) => values.iter().map(ToString::to_string).collect(),
            Slot::Reals(values) => {
                values.iter().map(|value| value.to_decimal().unwrap_or_else(|| value.to_string())).collect()
            }
        };
        let constants = constants.join(", ");
        layout = layout.text(if parameter.is_array() { format!("[{constants}]") } else { constants });
    }
    layout.text(")")
}
