//! The values that the export calls by OCaml's own names.
//!
//! `ocamlopt` compiles `v.(i)` and `x +. y` to a few instructions only where it sees them. Behind
//! `let get = Array.get`, each is a call through a closure that boxes its floats.

use super::catalogue::{Catalogue, UnitId};
use super::lexical::{is_identity, standard_path};
use super::shape::{Former, Shape};
use super::survey::Effect;
use crate::resolve::module::{External, ExternalKind, ItemKind};
use crate::resolve::tree::GlobalId;

/// What OCaml has for one of our values. A path starts below `Stdlib`.
#[derive(Clone, PartialEq, Eq)]
pub enum Counterpart {
    Value(String),
    /// It differs only in giving its callback, the argument at this position, a number where ours
    /// gives an `Index`.
    Positional(&'static str, usize),
    /// A `for` loop from zero to below the first argument, around the body of the second.
    Loop,
    /// It takes a start and a length after its first argument, an array, where ours means all of it.
    Ranged(&'static str),
    /// It returns its argument.
    Identity,
}

/// The definitions of the library that mean what the function of the same name in OCaml 4.13
/// does, in the same order, and with no more stack.
const NAMESAKES: [(&str, &str); 4] = [
    (
        "Array",
        "append blit copy exists fold_left fold_right for_all iter make_matrix map map2 of_list \
         sub to_list",
    ),
    (
        "List",
        "exists filter fold_left for_all iter length nth partition rev rev_append",
    ),
    ("Option", "bind is_none is_some iter map"),
    ("String", "fold_left iter make map sub"),
];

pub const IS_EMPTY: &str = "(fun list -> list = [])";

/// Those that do so under another name.
const RENAMED: [(&str, &str, &str); 17] = [
    ("Array", "empty", "[||]"),
    ("Float", "ceil", "ceil"),
    ("Float", "less_equal", "( <= )"),
    ("Int", "less_equal", "( <= )"),
    ("Int", "abs", "abs"),
    ("Io", "newline", "print_newline"),
    ("Io", "print_char", "print_char"),
    ("Io", "print_float", "print_float"),
    ("Io", "print_int", "print_int"),
    ("Io", "print_num", "print_int"),
    ("List", "find", "List.find_opt"),
    ("List", "head", "List.hd"),
    ("List", "is_empty", IS_EMPTY),
    ("List", "size", "List.length"),
    ("List", "tail", "List.tl"),
    ("String", "concat", "( ^ )"),
    ("String", "equal_char", "( = )"),
];

const ADAPTED: [(&str, &str, Counterpart); 6] = [
    ("Array", "fill", Counterpart::Ranged("Array.fill")),
    ("Array", "for_each", Counterpart::Loop),
    ("Array", "init", Counterpart::Positional("Array.init", 1)),
    ("Array", "iteri", Counterpart::Positional("Array.iteri", 0)),
    ("Array", "mapi", Counterpart::Positional("Array.mapi", 0)),
    ("String", "init", Counterpart::Positional("String.init", 1)),
];

/// OCaml's primitives, by their effect and their number of arguments. To raise the one exception
/// that nothing else here raises is no more than to read.
const PRIMITIVES: [(Effect, usize, &str); 6] = [
    (
        Effect::None,
        1,
        "~-. abs abs_float ceil cos exp float float_of_int floor int_of_float log not pred sin \
         sqrt string_of_float string_of_int succ truncate Array.length Bytes.length Char.code \
         Float.abs Float.cos Float.exp Float.floor Float.log Float.of_int Float.sin Float.sqrt \
         Float.to_int List.length String.length",
    ),
    (
        Effect::None,
        2,
        "+ - * +. -. *. /. ** ^ @ asr land lor lsl lsr lxor String.equal String.get",
    ),
    (
        Effect::Reads,
        1,
        "! ref Array.copy Array.of_list Array.to_list",
    ),
    (
        Effect::Reads,
        2,
        "/ mod = <> < <= > >= compare max min Array.get Array.make Bytes.get",
    ),
    (Effect::Disturbs, 2, ":="),
    (Effect::Disturbs, 3, "Array.set Bytes.set"),
];

impl Counterpart {
    /// It serves only where numbers are `int`s.
    pub fn of(catalogue: &Catalogue, owner: UnitId, global: GlobalId) -> Option<Counterpart> {
        let module = catalogue.module(owner);
        let value = module.value(global)?;
        let is_library = catalogue.is_library(owner);
        if is_library
            && module.mirrors.is_none()
            && let Some(listed) = listed(&module.name, &value.name)
        {
            return Some(listed);
        }
        let ItemKind::External(external) = &module.items.get(value.item?)?.kind else {
            return None;
        };
        let External {
            kind: ExternalKind::Expression(text),
            scheme,
            ..
        } = &**external
        else {
            return None;
        };
        let mut has_wrapper = false;
        Shape::of(&scheme.body)
            .each_former(&mut |former| has_wrapper |= matches!(former, Former::Wrapper(_)));
        if has_wrapper {
            return None;
        } else if is_identity(text) {
            return Some(Counterpart::Identity);
        }
        // Any other name in a program's text may be of the program, or of a module beside it.
        let path = standard_path(text).filter(|it| is_library || primitive(it).is_some());
        path.map(Counterpart::Value)
    }
}

/// The number of arguments of one of OCaml's primitives, and the effect of a call.
pub fn primitive(path: &str) -> Option<(usize, Effect)> {
    let name = path.trim_matches(['(', ' ', ')']);
    let found = PRIMITIVES.iter().find(|it| has_word(it.2, name))?;
    Some((found.1, found.0))
}

fn listed(module: &str, name: &str) -> Option<Counterpart> {
    if (NAMESAKES.iter()).any(|it| it.0 == module && has_word(it.1, name)) {
        return Some(Counterpart::Value(format!("{module}.{name}")));
    }
    let renamed = RENAMED.iter().find(|it| (it.0, it.1) == (module, name));
    let adapted = ADAPTED
        .into_iter()
        .find(|it| (it.0, it.1) == (module, name));
    (renamed.map(|it| Counterpart::Value(it.2.to_owned()))).or(adapted.map(|it| it.2))
}

fn has_word(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|it| it == word)
}
