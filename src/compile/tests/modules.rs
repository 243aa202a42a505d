//! Finding modules, the identity of their types, and pinned interfaces.

use std::io;
use std::path::Path;

use insta::assert_snapshot;

use super::{MAIN, ROW, codes, compiled, compiled_with, report, schemes, solved, table};
use crate::compile::mirror::{MIRRORED, loaded_as};
use crate::compile::{Files, LIBRARY, Options, Program, Provenance, compile};

fn linked(files: &[(&str, &str)]) -> Program {
    let options = Options {
        include: vec!["lib".into()],
        ..Options::default()
    };
    compiled_with(files, &options)
}

fn checked(source: &str, interface: &str) -> Program {
    let mut program = compiled(source);
    let (path, options) = (Path::new("main.gadti"), Options::default());
    program.check_interface(path, interface.as_bytes(), &table(&[]), &options);
    program
}

#[test]
fn a_module_is_sought_beside_the_file_then_in_includes_then_in_the_library() {
    let mut files = vec![
        (MAIN, "let x = Int.of_num"),
        ("lib/int.gadti", "val of_num : Char"),
        ("lib/int.gadt", "let of_num = True"),
        ("int.gadti", "val of_num : Float"),
        ("int.gadt", "let of_num = ()"),
    ];
    for expected in ["()", "Float", "Bool", "Char", "∀n. Num n → Int"] {
        assert_eq!(schemes(&linked(&files)), [format!("x : {expected}")]);
        files.pop();
    }
}

#[test]
fn own_names_hide_opened_ones_and_later_opens_hide_earlier_ones() {
    let program = linked(&[
        (
            MAIN,
            "let own = () open First open Second let a = own let b = both let c = First.both",
        ),
        ("first.gadt", "let own = True let both = True"),
        ("second.gadt", "let both = 'x'"),
    ]);
    assert_eq!(
        schemes(&program),
        ["own : ()", "a : ()", "b : Char", "c : Bool"]
    );
}

#[test]
fn a_type_is_the_same_by_every_route() {
    let program = linked(&[
        (MAIN, "let two = Rows.Item ((), Maker.one)"),
        ("maker.gadt", "open Rows let one = Item ((), End)"),
        ("rows.gadt", ROW),
    ]);
    assert_eq!(codes(&program), [""; 0]);
    assert_eq!(program.imports.len(), 2);
}

#[test]
fn types_of_one_name_in_two_modules_differ() {
    let source = format!("{ROW}let mixed = Item ((), Rows.End)");
    assert!(!linked(&[(MAIN, &source), ("rows.gadt", ROW)]).is_accepted());
    let namesake = "datatype Array : type * num
external mine : Array (Int, 1)
let size = Array.length mine";
    let program = linked(&[("array.gadt", namesake)]);
    assert_eq!(program.imports[0].provenance, Provenance::Library);
    assert!(
        codes(&program)[0].starts_with("E03"),
        "{}",
        report(&program)
    );
}

#[test]
fn only_the_needed_part_of_the_library_is_read_and_inferred() {
    assert!(compiled("let x = ()").imports.is_empty());
    let solved_in_array = |source| {
        let program = compiled(source);
        solved(program.unit("Array").unwrap()).join(" ")
    };
    assert_eq!(solved_in_array("open Array"), "");
    assert_eq!(solved_in_array("let f = Array.swap"), "swap");
}

#[test]
fn every_library_file_is_embedded_and_accepted_without_a_warning() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("stdlib");
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let sources = paths.filter(|path| path.extension().is_some_and(|it| it == "gadt"));
    assert_eq!(sources.count(), LIBRARY.len());
    for (name, text) in LIBRARY {
        let program = linked(&[(&format!("{}.gadt", name.to_lowercase()), text)]);
        assert!(program.diagnostics.is_empty(), "{}", report(&program));
    }
}

#[test]
fn every_module_that_is_derived_from_ocaml_s_is_read_without_a_report() {
    for (name, _) in MIRRORED {
        let program = linked(&[(MAIN, &format!("open {}", loaded_as(name)))]);
        assert!(program.diagnostics.is_empty(), "{}", report(&program));
        assert!(
            !program.imports.last().unwrap().module.values.is_empty(),
            "{name}"
        );
    }
}

#[test]
fn missing_modules() {
    let source = "open Aray\nlet x = length (Plots.draw Plots.blank)";
    assert_snapshot!(report(&linked(&[(MAIN, source)])));
}

#[test]
fn cycles() {
    assert_snapshot!(report(&linked(&[
        (MAIN, "open Hen\nlet again = Main.again"),
        ("hen.gadt", "let hen = Egg.egg"),
        ("egg.gadt", "let egg = Hen.hen"),
    ])));
}

#[test]
fn missing_members() {
    let source = "let x = Rows.Itme ((), Rows.nothing)\nexternal y : Rows.Column";
    assert_snapshot!(report(&linked(&[(MAIN, source), ("rows.gadt", ROW)])));
}

#[test]
fn foreign_constructors() {
    let source = "open Rows\ndatacons Gap : Row (a, 1)";
    assert_snapshot!(report(&linked(&[(MAIN, source), ("rows.gadt", ROW)])));
}

#[test]
fn misplaced_items() {
    let files = [
        (MAIN, "open Api\nval size : Int"),
        ("api.gadti", "let one = 1"),
    ];
    assert_snapshot!(report(&linked(&files)));
}

#[test]
fn unreadable_modules() {
    struct Locked;
    impl Files for Locked {
        fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
            Err(io::ErrorKind::PermissionDenied.into())
        }
    }
    let options = Options::default();
    assert_snapshot!(report(&compile(
        Path::new(MAIN),
        b"open Vault",
        &Locked,
        &options,
        None
    )));
}

#[test]
fn two_files_for_one_module() {
    assert_snapshot!(report(&linked(&[
        (MAIN, "open Util\nopen Chart"),
        ("util.gadt", "let near = ()"),
        ("lib/chart.gadt", "open Util"),
        ("lib/util.gadt", "let far = ()"),
    ])));
}

#[test]
fn a_definition_may_be_more_general_than_its_interface() {
    let source = format!("{ROW}open Array\nlet single x = Item (x, End)\nlet size = length");
    let interface =
        format!("{ROW}val single : Int -> Row (Int, 1)\nval size : Array.Array (a, n) -> Num n");
    assert_eq!(codes(&checked(&source, &interface)), [""; 0]);
}

#[test]
fn broken_promises() {
    assert_snapshot!(report(&checked(
        "external pick : all n [2 <= n]. Num n -> Int\nlet choose n = pick n\nlet colour = ()",
        "val choose : all n [1 <= n]. Num n -> Int\nval color : ()"
    )));
}
