//! What an interface records of its module's OCaml, where the schemes do not show it.
//!
//! It is a comment after the entry, so any release can read the interface: `(* OCaml: always () *)`
//! for a value that is a function of `()`, and `(* OCaml: list_ *)` for a type that is renamed.

use crate::diagnostic::Sources;
use crate::resolve::module::Item;

const OPENING: &str = "(* OCaml: ";
const CLOSING: &str = " *)";

/// The comment which says that OCaml code writes `usage`.
pub fn comment(usage: &str) -> String {
    format!("{OPENING}{usage}{CLOSING}")
}

/// The usage in the comment after an item of an interface.
pub fn read<'s>(sources: &'s Sources, item: &Item) -> Option<&'s str> {
    let after = (sources.get(item.span.file)?.text()).get(item.span.end as usize..)?;
    Some(
        after
            .trim_start()
            .strip_prefix(OPENING)?
            .split_once(CLOSING)?
            .0,
    )
}
