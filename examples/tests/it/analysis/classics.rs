//! Ten classic loop programs.

/// The name and the text of each.
pub(crate) const PROGRAMS: [(&str, &str); 10] = [
    ("counter", "i := 0; while i < 100 { i := i + 1; }"),
    ("converging counters", "i := 0; j := 10; while i <= j { i := i + 2; j := j - 1; }"),
    ("two strides", "i := 2; j := 0; while ? { if ? { i := i + 4; } else { i := i + 2; j := j + 1; } }"),
    ("triangle", "i := 0; while i < 100 { j := 0; while j < i { j := j + 1; } i := i + 1; }"),
    (
        "bubble sort",
        "assume n >= 0; b := n;
         while b >= 1 { j := 1; t := 0; while j <= b - 1 { if ? { t := j; } j := j + 1; } b := t; }",
    ),
    (
        "two phases",
        "x := 0; y := 0;
         while y >= 0 { if x <= 50 { y := y + 1; } else { y := y - 1; } if y >= 0 { x := x + 1; } }",
    ),
    (
        "random walk",
        "assume m >= 0; a := 0; i := 1; while i <= m { if ? { a := a + 1; } else { a := a - 1; } i := i + 1; }",
    ),
    ("ring buffer", "i := 0; while ? { if i < 59 { i := i + 1; } else { i := 0; } }"),
    (
        "rate limiter",
        "y := 0;
         while ? {
             x := ?; d := ?; assume -128 <= x && x <= 128 && 0 <= d && d <= 16;
             s := y; r := x - s; y := x;
             if r <= -d { y := s - d; }
             if r >= d { y := s + d; }
             x := ?; d := ?; s := ?; r := ?;
         }",
    ),
    ("division", "assume a >= 0 && b >= 1; q := 0; r := a; while r >= b { r := r - b; q := q + 1; }"),
];
