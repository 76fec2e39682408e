use std::ops::ControlFlow;

use lab::{
    Comparison, ComparisonReport, Output, Problem, Report, Results, Strength, StrengthReport, plot_paving,
};
use treillis::formats::minibex;
use treillis::prelude::*;
use treillis::real::RealSolver;

use crate::common::{compare, product, ready, written};

/// Names that would be markup, a formula, or a second field.
pub(crate) const FILE: &str = "=1+1,\"a\" <b>bold<b> &amp;\u{1b}.fzn";
pub(crate) const NAME: &str = "<i>x</i>";

pub(crate) fn strength_report() -> StrengthReport {
    let mut model = Model::new();
    let (x, y) = (model.integer(1..=4), model.integer(1..=4));
    model.post(x.differs_from(y));
    let experiment = Strength::new([Problem::named_model(FILE, model, [NAME])]);
    let experiment = experiment
        .with_contender(ready("interval"))
        .with_contender(ready("bitset").with_name(NAME))
        .with_contender(ready("bigint"));
    experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap()
}

pub(crate) fn comparison_report() -> ComparisonReport {
    let problems = [product(FILE, "satisfy"), product("least", "minimize c"), product("most", "maximize c")];
    compare(
        &Comparison::new(problems)
            .with_contender(ready("interval"))
            .with_contender(ready("bitset").with_name(NAME)),
    )
}

#[test]
fn names_stay_text() {
    for report in [&strength_report() as &dyn Report, &comparison_report()] {
        let page = written(report, Output::Html);
        assert!(page.contains("&lt;b&gt;bold&lt;b&gt; &amp;amp;") && page.contains("&lt;i&gt;x"));
        assert!(!page.contains("<b>") && !page.contains("<i>"));
        assert!(!written(report, Output::Table).contains('\u{1b}'));

        let text = written(report, Output::Csv);
        let rows: Vec<_> =
            csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
        assert_eq!([&rows[1][0], &rows[1][1]], [&format!("'{FILE}"), NAME]);
        let json: serde_json::Value = serde_json::from_str(&written(report, Output::Json)).unwrap();
        assert!(json["problems"][0]["problem"] == FILE || json["runs"][0]["run"]["problem"] == FILE);
    }
}

#[test]
fn each_picture_is_drawn() {
    let names =
        |report: &dyn Report| report.figures().into_iter().map(|figure| figure.name).collect::<Vec<_>>();
    assert_eq!(names(&strength_report()), ["order-1", "cost-1"]);
    assert_eq!(
        names(&comparison_report()),
        ["cactus", "scatter-time", "problems-time", "scatter-nodes", "problems-nodes"]
    );
    let nothing = compare(&Comparison::new([Problem::broken("a", "lost"), Problem::broken("b", "lost")]));
    assert!(!written(&nothing, Output::Html).contains("NaN"));
}

#[test]
fn a_paving_is_drawn_where_its_boxes_are() {
    let draw = |text: &str, axes| {
        let instance = minibex::parse(text).unwrap();
        let paving = RealSolver::new()
            .with_precision(0.5.try_into().unwrap())
            .with_box_limit(99)
            .solve(instance.model())
            .unwrap();
        plot_paving(&paving, instance.names(), axes)
    };
    let centres = |svg: String| -> Vec<[i64; 2]> {
        let number = |tag: &str, name: &str| {
            tag.split(name).nth(1).unwrap().split('"').nth(1).unwrap().parse().unwrap()
        };
        svg.split("<circle").skip(1).map(|tag| [number(tag, "cx"), number(tag, "cy")]).collect()
    };
    let roots = "Variables x in [-9, 9]; y in [-9, 9]; z in [-9, 9]; Constraints x^2 = 4; y = x; z = -x; end";
    // The first root has the least x. In SVG, y grows downward.
    let (rising, falling) = (centres(draw(roots, [0, 1]).unwrap()), centres(draw(roots, [0, 2]).unwrap()));
    assert!(rising[0][0] < rising[1][0] && rising[0][1] > rising[1][1] && falling[0][1] < falling[1][1]);
    assert!(draw(roots, [0, 3]).is_err());
    assert!(draw("Variables x; y; Constraints x^2 = -1; end", [0, 1]).unwrap().contains("no solution"));
    assert!(draw("Variables x; y; Constraints x >= 1; end", [0, 1]).unwrap().contains("inner"));
}

#[test]
fn no_name_puts_a_character_that_xml_forbids_into_a_page_or_a_picture() {
    const NAME: &str = "a\u{0}\u{b}\u{fffe}\u{ffff}\u{fdd0}\u{1ffff}.fzn";
    let is_forbidden = |letter: char| NAME.contains(letter) && !letter.is_ascii_graphic();
    let problems = || [product(NAME, "satisfy"), product("other", "satisfy"), Problem::broken("lost", NAME)];
    let named = || ready("bitset").with_name(NAME);
    let comparison =
        compare(&Comparison::new(problems()).with_contender(ready("interval")).with_contender(named()));
    let experiment = Strength::new(problems()).with_contender(ready("interval")).with_contender(named());
    let strength = experiment.run(&mut Results::in_memory(), |_| ControlFlow::Continue(())).unwrap();
    let circle = minibex::parse(crate::common::ROOTS).unwrap();
    let mut texts =
        vec![plot_paving(&RealSolver::new().solve(circle.model()).unwrap(), &[NAME; 2], [0, 1]).unwrap()];
    for report in [&comparison as &dyn Report, &strength] {
        texts.push(written(report, Output::Html));
        texts.extend(report.figures().into_iter().map(|figure| figure.svg));
    }
    for text in texts {
        assert!(text.contains("\\u{ffff}") && !text.contains(is_forbidden), "{text}");
    }
}
