//! The invariants that external types declare.

use insta::assert_snapshot;

use super::{codes, report, resolved};
use crate::emit::{InterfaceOptions, interface};
use crate::logic::{Atom, Linear, NumVar};

const BAND: &str = "external type Band : num * type * num";

fn invariant(source: &str) -> Vec<Atom> {
    let program = resolved(source);
    assert_eq!(codes(&program), [""; 0], "{}", report(&program));
    program.root.module.types[0].invariant.clone()
}

#[test]
fn variables_are_numbered_by_position_among_the_indices() {
    let [low, high] = [0, 1].map(|position| Linear::var(NumVar(position)));
    for rest in [
        "with all high, a, low [low <= high]. Band (low, a, high)",
        "= \"'a band\" with all [i <= j]. Band (i, a, j)",
    ] {
        let expected = [Atom::at_most(&low, &high)];
        assert_eq!(invariant(&format!("{BAND} {rest}")), expected);
    }
    assert_eq!(invariant(BAND), []);
}

#[test]
fn an_interface_gives_the_same_invariant() {
    for code in ["", "= \"'a Some_library.Some_module.band\""] {
        let source = format!("{BAND} {code} with all [0 <= j && (i < j || j = 0)]. Band (i, a, j)");
        let program = resolved(&source);
        let study = crate::emit::ocaml::Study::new(&program, &Default::default());
        let text = interface(&study, InterfaceOptions::default());
        let [mut before, mut after] = [&source, &text].map(|it| invariant(it));
        before.sort();
        after.sort();
        assert_eq!((before.len(), &before), (3, &after), "{text}");
    }
}

#[test]
fn the_item_after_an_invariant_is_read() {
    for next in ["open List", "let x = 1", "type T = ..", "external x : Int"] {
        let source = format!("external type Text : num with all n [0 <= n]. Text n {next}");
        assert_eq!(resolved(&source).root.module.items.len(), 2, "{next}");
    }
}

#[test]
fn reports() {
    assert_snapshot!(report(&resolved(
        "external type A : num with all n [0 <= n]. Num n
external type B : num with all n [0 <= n]. B (n + 1)
external type C : num * num with all n [0 <= n]. C (n, n)
external type D : num with all n, k [n = 2 k]. D n
external type E : type with all a [a = Int]. E a
external type Num : num with all n [0 <= n]. Num n
datacons Negative : F (-1)
external type F : num with all n [0 <= n]. F n
external type G : num * num with all n [0 <= n]. G n"
    )));
}
