//! Each report as the user sees it, after the source that causes it.

use crate::diagnostic::{Sources, render_plain};
use crate::herbrand::analyse_within;
use crate::herbrand::budget::Limits;

fn rendered(limits: Limits, source: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add("program.hb", source);
    let reports = analyse_within(limits, file, source, false).diagnostics;
    format!("{source}\n\n{}", render_plain(&reports, &sources))
}

macro_rules! reports {
    ($($name:ident: $source:expr $(, $limit:ident = $value:expr)?;)*) => {$(
        #[test]
        fn $name() {
            let limits = Limits { $($limit: $value,)? ..Limits::default() };
            insta::assert_snapshot!(rendered(limits, $source));
        }
    )*};
}

reports! {
    e0801_several_errors: "Herbrand x;\nmain() {\n  x = f(a;\n  x := b;\n  x = ;\n  x = é;\n}";
    e0801_condition: "Herbrand x;\nmain() { if (x) { x = a; } }";
    e0801_missing_semicolon: "Herbrand x;\nmain() { x = a }";
    e0801_open_block: "Herbrand x;\nmain() { x = a;\n";
    e0801_open_comment: "main() {} /* the end";
    e0802_declared_twice: "Herbrand x, x;\nmain() {}\nmain() {}";
    e0803_not_a_variable: "Herbrand x;\nmain() { y = a; }";
    e0804_no_such_procedure: "main() { step(); }";
    e0805_arguments: "Herbrand x;\nmain() {\n  x = f(a);\n  x = f(a, a);\n  x = x(a);\n}";
    e0806_no_main: "start() {}";
    e0806_empty_file: "";
    e0807_two_values: "Herbrand x, y;\nmain() {\n  x = a; y = a;\n  while (*) { x = f(x); }\n  assert x = y;\n  assert x = a;\n}";
    e0807_part: "Herbrand x, y, z;\nmain() {\n  x = f(y, g(y)); z = y;\n  assert x = f(y, z);\n}";
    e0807_unknown: "Herbrand x, y;\nmain() {\n  assert x = a;\n  x = y;\n  if (*) { y = ?; }\n  assert x = y;\n}";
    e0807_shape: "Herbrand x, y;\nmain() {\n  x = g(y);\n  assert x = h(y);\n  assert g(x) = h(x);\n}";
    w0801_several_variables: "Herbrand x, y;\nmain() { x = f(x, y); }";
    w0802_never_reached: "Herbrand x;\nmain() {}\nunused() { assert x = a; }";
    l0801_nesting: "Herbrand x;\nmain() { x = f(f(f(a))); }", nesting = 3;
    l0802_steps: "Herbrand x, y;\nmain() { x = y; assert x = y; }", steps = 10;
}
