//! Checks the real operators against the IEEE 1788 test vectors of <https://github.com/oheim/ITF1788>.
//!
//! Run `cargo run -p treillis-lattice-core --example itf1788 -- FOLDER` on a folder of `.itl` files. For each
//! operator it prints how many doubles wider than the tightest enclosure a result was at most. It fails if a
//! result loses a point, or is wider than the documentation allows.

use std::collections::BTreeMap;
use std::process::ExitCode;

use lattice_core::{RealBinary, RealInterval, RealUnary};

const ENTIRE: RealInterval = RealInterval::ENTIRE;

fn number(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let Some((sign, hexadecimal)) = text.split_once("0x") else { return text.parse().ok() };
    let (mantissa, exponent) = hexadecimal.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = u128::from_str_radix(&[whole, fraction].concat(), 16).ok()? as f64;
    let exponent = exponent.parse::<i32>().ok()? - 4 * fraction.len() as i32;
    let size = digits * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2);
    Some(if sign == "-" { -size } else { size })
}

/// The intervals in a part of a statement, and the integer that follows them, if any.
fn operands(text: &str) -> Option<(Vec<RealInterval>, Option<i32>)> {
    let (intervals, rest) = text.rsplit_once(']')?;
    let interval = |text: &str| match text.trim().strip_prefix('[')?.trim() {
        "empty" => Some(RealInterval::EMPTY),
        "entire" => Some(ENTIRE),
        bounds => {
            let (low, high) = bounds.split_once(',')?;
            RealInterval::new(number(low)?, number(high)?)
        }
    };
    Some((intervals.split(']').map(interval).collect::<Option<_>>()?, rest.trim().parse().ok()))
}

fn unary(name: &str, exponent: Option<i32>) -> Option<RealUnary> {
    use RealUnary::*;
    let names = [
        ("neg", Negate),
        ("abs", Absolute),
        ("sign", Sign),
        ("floor", Floor),
        ("ceil", Ceiling),
        ("sqr", Square),
        ("sqrt", SquareRoot),
        ("exp", Exp),
        ("log", Ln),
        ("sin", Sin),
        ("cos", Cos),
        ("tan", Tan),
        ("asin", Asin),
        ("acos", Acos),
        ("atan", Atan),
        ("sinh", Sinh),
        ("cosh", Cosh),
        ("tanh", Tanh),
        ("asinh", Asinh),
        ("acosh", Acosh),
        ("atanh", Atanh),
        ("recip", IntegerPower(-1)),
        ("pown", IntegerPower(exponent.unwrap_or(1))),
    ];
    names.into_iter().find(|pair| pair.0 == name).map(|pair| pair.1)
}

fn binary(name: &str) -> Option<RealBinary> {
    use RealBinary::*;
    let names = [
        ("add", Add),
        ("sub", Subtract),
        ("mul", Multiply),
        ("div", Divide),
        ("pow", Power),
        ("min", Minimum),
        ("max", Maximum),
        ("atan2", Atan2),
    ];
    names.into_iter().find(|pair| pair.0 == name).map(|pair| pair.1)
}

/// Our results, or `None` for an operator that we do not have.
fn compute(name: &str, inputs: &[RealInterval], exponent: Option<i32>) -> Option<Vec<RealInterval>> {
    let reversed = name.strip_suffix("RevBin").or(name.strip_suffix("Rev"));
    Some(vec![match (name, inputs) {
        ("mulRevToPair", &[b, c]) => {
            let mut pieces = RealBinary::Multiply.backward_union(c, ENTIRE, b).0.pieces();
            return Some([(); 2].map(|()| pieces.next().unwrap_or(RealInterval::EMPTY)).into());
        }
        ("mulRev", &[b, c]) => RealBinary::Multiply.backward(c, ENTIRE, b).0,
        ("mulRevTen", &[b, c, x]) => RealBinary::Multiply.backward(c, x, b).0,
        ("powRev1", &[b, c, x]) => RealBinary::Power.backward(c, x, b).0,
        ("powRev2", &[a, c, y]) => RealBinary::Power.backward(c, a, y).1,
        (_, &[c, ..]) if reversed.is_some() => {
            unary(reversed?, exponent)?.backward(c, *inputs.get(1).unwrap_or(&ENTIRE))
        }
        (_, &[x]) => unary(name, exponent)?.forward(x),
        (_, &[x, y]) => binary(name)?.forward(x, y),
        _ => return None,
    }])
}

/// By how many doubles each bound of `ours` lies outside `theirs`. A negative count is a bound inside it.
fn excess(ours: RealInterval, theirs: RealInterval) -> [i64; 2] {
    let ordinal = |value: f64| value.abs().to_bits() as i64 * value.signum() as i64;
    match (ours.is_empty(), theirs.is_empty()) {
        (true, true) => [0, 0],
        (true, false) => [i64::MIN; 2],
        (false, true) => [i64::MAX; 2],
        (false, false) => [
            ordinal(theirs.low()).saturating_sub(ordinal(ours.low())),
            ordinal(ours.high()).saturating_sub(ordinal(theirs.high())),
        ],
    }
}

/// How many doubles wider than the tightest enclosure a result may be.
fn allowance(name: &str) -> i64 {
    match name.trim_end_matches("Bin") {
        "add" | "sub" | "mul" | "div" | "recip" | "sqr" | "sqrt" | "neg" | "abs" | "sign" | "min" | "max" => {
            0
        }
        "mulRev" | "mulRevTen" | "mulRevToPair" | "sqrRev" | "absRev" => 0,
        name if name.contains("Rev") => 8,
        _ => 3,
    }
}

/// The number of vectors, the largest excess and the number of faults of an operator.
type Tally = (u32, i64, u32);

fn check(statement: &str, tallies: &mut BTreeMap<String, Tally>) -> Option<()> {
    let (left, right) = statement.split_once('=')?;
    let (name, left) = left.split_once(char::is_whitespace)?;
    let (inputs, exponent) = operands(left)?;
    let Some(results) = compute(name, &inputs, exponent) else { return Some(()) };
    let tally = tallies.entry(name.to_owned()).or_default();
    let mut expected = operands(right)?.0;
    match (name, &expected[..], &inputs[..]) {
        // Our unions join pieces that touch.
        ("mulRevToPair", &[first, second], _) if first.high() == second.low() => {
            expected = vec![first.hull(second), RealInterval::EMPTY];
        }
        // A few vectors are not the tightest. The forward operator, which has its own, must refute what we drop.
        ("powRev2", &[theirs], &[base, result, _]) if results[0].high() < theirs.high() => {
            let dropped = RealInterval::new(results[0].high(), theirs.high())?;
            if RealBinary::Power.forward(base, dropped).intersection(result).is_empty() {
                println!("tighter, and confirmed: {statement}, but ours is {}", results[0]);
                expected = vec![RealInterval::new(theirs.low(), results[0].high())?];
            }
        }
        _ => {}
    }
    let pairs = results.iter().zip(expected);
    let excesses: Vec<i64> = pairs.flat_map(|(&ours, theirs)| excess(ours, theirs)).collect();
    let (least, most) = (*excesses.iter().min()?, *excesses.iter().max()?);
    let is_wrong = least < 0 || most > allowance(name);
    if is_wrong {
        println!(
            "{}: {statement}, but ours is {results:?} {excesses:?}",
            if least < 0 { "LOST" } else { "WIDE" }
        );
    }
    *tally = (tally.0 + 1, tally.1.max(most), tally.2 + u32::from(is_wrong));
    Some(())
}

fn run(folder: &str) -> Result<bool, Box<dyn std::error::Error>> {
    let mut tallies = BTreeMap::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.extension().is_none_or(|extension| extension != "itl") {
            continue;
        }
        let text = std::fs::read_to_string(&path)?;
        let code = text.split("/*").enumerate().map(|(index, part)| match part.split_once("*/") {
            Some((_, after)) if index > 0 => after,
            _ => part,
        });
        for line in code.flat_map(str::lines) {
            let line = line.split("//").next().unwrap_or_default().trim();
            // Decorated intervals are another type, which we do not have.
            let is_decorated = line.contains("]_") || line.contains("nai");
            if let Some(statement) = line.strip_suffix(';').filter(|_| !is_decorated) {
                check(statement, &mut tallies)
                    .ok_or_else(|| format!("{}: cannot read `{line}`", path.display()))?;
            }
        }
    }
    println!("{:14}{:>8}{:>8}{:>8}", "operator", "vectors", "excess", "faults");
    for (name, (count, most, faults)) in &tallies {
        println!("{name:14}{count:8}{most:8}{faults:8}");
    }
    let (count, faults) = tallies.values().fold((0, 0), |sum, tally| (sum.0 + tally.0, sum.1 + tally.2));
    println!("{count} vectors, {faults} faults");
    Ok(count > 0 && faults == 0)
}

fn main() -> ExitCode {
    match std::env::args()
        .nth(1)
        .ok_or("give the folder of the .itl files".into())
        .and_then(|folder| run(&folder))
    {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
