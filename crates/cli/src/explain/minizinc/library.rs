//! The MiniZinc definitions that a guarded model needs.

use super::guards::Guard;
use super::tokens::{Span, Tokens};
use crate::minizinc::LIBRARY;

/// Starts the line by which FlatZinc gives a selector, with its site and its label.
pub(super) const SELECTOR: &str = "constraint treillis_selector(";
/// Starts the line on standard error by which a condition gives the site and the label of an instance that it drops.
pub(super) const DROPPED: &str = "treillis_dropped ";

/// An index that is a variable has no value to show.
const SHOW: &str = r#"
function string: treillis_show($T: value) = show(value);
function string: treillis_show(opt $T: value) = show(value);
function string: treillis_show(var $T: value) = if is_fixed(value) then show(fix(value)) else "" endif;
function string: treillis_show(var opt $T: value) = if is_fixed(value) then show(fix(value)) else "" endif;
"#;

const BY_SELECTOR: &str = r#"
predicate treillis_selector(var bool: selector, int: site, string: label);
function var bool: treillis_guard(int: site, string: label) :: promise_total =
    let { var bool: selector; constraint treillis_selector(selector, site, label) } in selector;
"#;

/// `treillis_kept` is sorted, and has the site and the label of each instance that is kept.
const BY_CONDITION: &str = r#"
array[int] of string: treillis_kept;
test treillis_is_kept(string: key, int: low, int: high) =
    let { int: middle = (low + high) div 2 } in
    if low > high then false
    elseif key = treillis_kept[middle] then true
    elseif key < treillis_kept[middle] then treillis_is_kept(key, low, middle - 1)
    else treillis_is_kept(key, middle + 1, high) endif;
test treillis_guard(int: site, string: label) =
    if treillis_is_kept("\(site) " ++ label, 1, length(treillis_kept)) then true
    else trace("\ntreillis_dropped \(site) " ++ show(label) ++ "\n", false) endif;
"#;

/// The text to add to the model, and the files to put before those of the standard library.
pub(super) fn definitions(guard: Guard) -> (String, Vec<(String, String)>) {
    if guard == Guard::Condition {
        return ([SHOW, BY_CONDITION].concat(), Vec::new());
    }
    // Under a selector, MiniZinc would decompose a global that has no reified form in the solver's library. The reader
    // has such a form of each, and the global stands by itself again once its selector is resolved.
    let (mut prelude, mut files) = ([SHOW, BY_SELECTOR].concat(), Vec::new());
    for (file, text) in LIBRARY {
        let Some(tokens) = Tokens::new(text) else { continue };
        for item in tokens
            .split(tokens.all(), &[";"])
            .into_iter()
            .filter(|item| tokens.word(item.start) == "predicate")
        {
            let name = tokens.word(item.start + 1);
            let reified = format!("{name}_reif");
            if name.ends_with("_reif")
                || LIBRARY.iter().any(|(_, text)| text.contains(&format!("predicate {reified}(")))
            {
                continue;
            }
            let parameters = tokens.text(tokens.inside(item.start + 2));
            let head = format!("predicate {reified}({parameters}, var bool: treillis_holds)");
            match body(&tokens, item) {
                None if name.starts_with("treillis_") => prelude += &format!("{head};\n"),
                Some(body) if *file == format!("{name}.mzn") && text.contains("treillis_") => {
                    let definition = format!(
                        "include \"{file}\";\n{head} = treillis_holds <-> ({});\n",
                        tokens.text(body)
                    );
                    files.push((format!("{reified}.mzn"), definition));
                }
                _ => {}
            }
        }
    }
    (prelude, files)
}

fn body(tokens: &Tokens<'_>, item: Span) -> Option<Span> {
    tokens.find(item.clone(), &["="]).map(|sign| sign + 1..item.end)
}
