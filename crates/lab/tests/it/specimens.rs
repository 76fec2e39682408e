//! Small experiments that save each kind of result. The fuzz target uses them too.

use std::ops::ControlFlow;
use std::path::Path;

use lab::{Comparison, ComparisonReport, Error, Problem, Progress, Results, Strength, StrengthReport};

const PRODUCT: &str =
    "var 2..3: a; var 2..3: b; var 4..7: c; constraint int_times(a, b, c); solve minimize c;";
const ROOTS: &str = "Variables x in [-3, 3]; Constraints x^2 = 4; end";
const MINIMUM: &str = "Variables x in [-3, 3]; Minimize x^2 + 1;";

/// Runs what the file lacks, whichever build saved it. Also tells whether it lacked nothing.
pub(crate) fn resume(path: &Path) -> Result<(ComparisonReport, StrengthReport, bool), Error> {
    let problems = [("product", PRODUCT), ("roots", ROOTS), ("minimum", MINIMUM)];
    let problems = problems.map(|(name, text)| Problem::text(name, text));
    let mut comparison = Comparison::new(problems.clone());
    for words in ["interval", "bitset", "hc4", "decomposition"] {
        comparison = comparison.with_contender(words.parse()?);
    }
    let strength = Strength::new(problems.into_iter().take(1)).with_samples(8.try_into().unwrap());
    let strength = strength.with_contender("interval+arithmetic".parse()?).with_contender("bitset".parse()?);
    let (mut results, mut is_whole) = (Results::open(path)?, true);
    results.trust_any_build();
    let mut observer = |progress: Progress<'_>| {
        is_whole &= progress.reused == progress.total;
        ControlFlow::Continue(())
    };
    Ok((comparison.run(&mut results, &mut observer)?, strength.run(&mut results, &mut observer)?, is_whole))
}
