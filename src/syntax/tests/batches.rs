//! A long file is read in batches, which must not show.

use super::{blamed, read, shape};
use crate::diagnostic::FileId;
use crate::syntax::ast::Program;
use crate::syntax::limits::MAX_REPORTS;
use crate::syntax::parse_with_names;

#[test]
fn an_item_is_read_alike_wherever_a_batch_ends() {
    const COPIES: usize = 4_000;
    let items = [
        "let f x = x + 1\n",
        "let f x = g x;\n",
        "let f x = if x then 1\n;;\n",
        "let f x = (x +\n",
        "let f x = match x with\n",
        "let f x = let y = [x; 1\n",
        "let rec f x = { a = x\n",
    ];
    for item in items {
        let (short, long) = (item.repeat(3), item.repeat(COPIES));
        let middle = &read(&short).program.items[1];
        let expected = shape(&Program {
            items: vec![middle.clone(); COPIES - 1],
        });
        let lines = item.lines().count();
        let reports = blamed(&short)
            .into_iter()
            .filter(|it| it.1 <= lines)
            .count();
        for jobs in [1, 3] {
            let mut parsed = parse_with_names(FileId::default(), &long, &[], jobs);
            assert_eq!(parsed.program.items.len(), COPIES, "{item}");
            parsed.program.items.pop();
            assert!(shape(&parsed.program) == expected, "{item}");
            assert!(parsed.diagnostics.len() >= (reports * COPIES).min(MAX_REPORTS));
            assert_eq!(parsed.diagnostics.is_empty(), blamed(&short).is_empty());
        }
    }
}
