//! Opens the pages in headless Chromium, found on the path or in `CHROMIUM`, and asks what it laid out.

use std::fs;
use std::process::{Command, Stdio};

use lab::{Output, Report};
use serde_json::{Value, json};

use crate::common::written;
use crate::output::{FILE, NAME, comparison_report, strength_report};

/// Replaces the page by a description of it. The page itself has no script.
const INSPECTOR: &str = r#"<script>
addEventListener('load', () => {
  const all = (root, selector) => [...root.querySelectorAll(selector)];
  const texts = (root, selector) => all(root, selector).map(node => node.textContent.trim());
  const figure = node => {
    const frame = node.querySelector('svg').getBoundingClientRect();
    const inside = part => {
      const box = part.getBoundingClientRect();
      return box.left >= frame.left - 1 && box.right <= frame.right + 1 && box.top >= frame.top - 1 && box.bottom <= frame.bottom + 1;
    };
    const tops = all(node, 'text').map(text => [text.textContent.trim(), text.getBoundingClientRect().top]);
    const clipped = all(node, 'text, circle').filter(part => part.textContent.trim() !== '' || part.tagName === 'circle').filter(part => !inside(part));
    return {width: frame.width, height: frame.height, tops: Object.fromEntries(tops), circles: all(node, 'circle').length, clipped: clipped.map(part => part.outerHTML)};
  };
  const seen = {
    headings: texts(document, 'h2'),
    items: texts(document, 'li'),
    tables: Object.fromEntries(all(document, 'table').map(table => [table.caption.textContent, all(table, 'tr').map(row => texts(row, 'th, td'))])),
    figures: Object.fromEntries(all(document, 'figure').map(node => [node.id, figure(node)])),
    foreign: all(document, 'b, i, img, link, iframe, [src], [href]').length + all(document, 'script').length - 1,
  };
  document.body.textContent = 'SEEN' + [...new TextEncoder().encode(JSON.stringify(seen))].join(' ') + 'SEEN';
});
</script>"#;

/// HTML forbids control characters, so a page spells them out.
fn shown_file() -> String {
    FILE.replace('\u{1b}', "\\u{1b}")
}

fn inspect(report: &dyn Report) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html");
    fs::write(&page, written(report, Output::Html) + INSPECTOR).unwrap();
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium
        .args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
        ])
        .args(["--disable-component-update", "--disable-sync", "--window-size=1280,900", "--dump-dom"])
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    // Chromium refuses to start as root with its sandbox on.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&page.metadata().unwrap()) == 0 {
        chromium.arg("--no-sandbox");
    }
    let output = chromium.arg(&page).stdin(Stdio::null()).output().expect("Chromium must be installed");
    let dom = String::from_utf8_lossy(&output.stdout);
    let bytes =
        dom.split("SEEN").nth(1).unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    let seen: Value =
        serde_json::from_slice(&bytes.split(' ').map(|byte| byte.parse().unwrap()).collect::<Vec<u8>>())
            .unwrap();
    assert_eq!(seen["foreign"], 0, "the page needs nothing else, and names add no element");
    for (name, figure) in seen["figures"].as_object().unwrap() {
        assert!(figure["width"].as_f64() > Some(400.0) && figure["height"].as_f64() > Some(150.0), "{name}");
        assert_eq!(figure["clipped"], json!([]), "{name}");
    }
    seen
}

#[test]
#[ignore = "needs Chromium"]
fn the_strength_page_shows_its_tables_and_its_order() {
    let seen = inspect(&strength_report());
    assert_eq!(seen["headings"], json!([shown_file()]));
    let scores = &seen["tables"]["Against the reference"];
    assert_eq!(scores[1].as_array().unwrap()[..5], ["interval", "92.0%", "100%", "75.0%", "0"]);
    assert_eq!(seen["tables"]["Pairs"][1], json!([NAME, "stronger than", "interval", "8.0%", "0%"]));
    assert!(seen["items"][0].as_str().unwrap().starts_with(&format!("On {NAME} ")));
    let top = |name: &str| seen["figures"]["order-1"]["tops"][name].as_f64().unwrap();
    assert!(top(NAME) + 40.0 < top("interval") && (top("interval") - top("bigint")).abs() < 25.0);
    assert_eq!(seen["figures"]["cost-1"]["circles"], 1 + 1, "one point, and its mark in the legend");
}

#[test]
#[ignore = "needs Chromium"]
fn the_comparison_page_shows_its_tables_and_its_plots() {
    let seen = inspect(&comparison_report());
    let summary = seen["tables"]["Summary"].as_array().unwrap();
    assert_eq!(summary[0], json!(["metric", "", "interval", NAME]));
    assert!(summary.contains(&json!(["optimal", "problems", "2", "2"])));
    assert_eq!(
        (&seen["tables"]["Nodes"][1][0], seen["figures"].as_object().unwrap().len()),
        (&json!(shown_file()), 5)
    );
    assert_eq!(
        seen["figures"]["cactus"]["circles"],
        3 + 1,
        "one for each finished run, and one in the legend"
    );
    assert!(seen["figures"]["scatter-time"]["tops"]["time of interval"].is_number());
}
