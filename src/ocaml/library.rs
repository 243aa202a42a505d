//! The signatures of OCaml's library, embedded as text. A module is read only when it is named.

macro_rules! signatures {
    ($($file:literal)*) => {
        [$(($file, include_str!(concat!("../../stdlib/ocaml/", $file, ".mli")))),*]
    };
}

/// The name of each file, and its text.
pub const SIGNATURES: &[(&str, &str)] = &signatures!(
    "array" "arrayLabels" "bool" "buffer" "bytes" "bytesLabels" "char" "float"
    "format" "fun" "hashtbl" "int" "int32" "int64" "lazy" "list"
    "listLabels" "map" "nativeint" "option" "printf" "queue" "random" "result"
    "seq" "set" "stack" "stdLabels" "stdlib" "string" "stringLabels" "sys"
    "uchar"
);

pub fn signature(module: &str) -> Option<&'static str> {
    let found = SIGNATURES
        .iter()
        .find(|it| it.0.eq_ignore_ascii_case(module) && it.0.get(1..) == module.get(1..));
    found.map(|it| it.1)
}
