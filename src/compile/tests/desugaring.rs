//! The shape of resolved definitions, and the tables for editors.

use super::{ROW, codes, resolved};
use crate::resolve::module::{ItemKind, NameKind};
use crate::resolve::tree::{Condition, Expr, ExprKind, PatternKind};

/// The body of the last definition.
fn body(source: &str) -> Expr {
    let program = resolved(source);
    assert_eq!(codes(&program), [""; 0]);
    let defined = program.root.module.definitions.last().unwrap();
    defined.tree.bindings[0].body.clone()
}

#[test]
fn or_patterns_multiply_out() {
    let source = format!("{ROW}let f = function Item ((0, x | x, 0), (End | Item _)) -> x");
    let ExprKind::Function { cases, .. } = body(&source).kind else {
        panic!("not a function")
    };
    let binders = cases.iter().map(|case| {
        let mut bound = Vec::new();
        case.pattern.for_each_binder(&mut |local| bound.push(local));
        assert!(matches!(case.body.kind, ExprKind::Local(used) if bound == [used]));
        bound[0].0
    });
    assert_eq!(binders.collect::<Vec<_>>(), [1, 2, 3, 4]);
}

#[test]
fn a_wildcard_stands_for_any_number_of_fields() {
    let source = format!("{ROW}let f = function Item _ -> () | End _ -> ()");
    let ExprKind::Function { cases, .. } = body(&source).kind else {
        panic!("not a function")
    };
    let widths = cases.iter().map(|case| match &case.pattern.kind {
        PatternKind::Construct(_, fields) => fields.len(),
        other => panic!("{other:?}"),
    });
    assert_eq!(widths.collect::<Vec<_>>(), [2, 0]);
}

#[test]
fn not_is_negation_unless_the_program_defines_it() {
    let is_negation =
        |prelude: &str| match body(&format!("{prelude} let x = if not True then ()")).kind {
            ExprKind::If { condition, .. } => matches!(condition, Condition::Not(_)),
            other => panic!("{other:?}"),
        };
    assert!(is_negation(""));
    assert!(!is_negation("external not : Bool -> Bool"));
}

#[test]
fn a_top_level_pattern_is_a_hidden_whole_and_its_projections() {
    let program = resolved("let left, (_, right) = 1, (2, 3) test left\nlet () = ()");
    let module = &program.root.module;
    let values = module.values.iter().map(|it| (&*it.name, it.hidden));
    let expected = [
        ("left_and_right", true),
        ("left", false),
        ("right", false),
        ("_", true),
    ];
    assert_eq!(values.collect::<Vec<_>>(), expected);
    let ItemKind::Pattern { whole, projections } = &module.items[0].kind else {
        panic!("not a pattern")
    };
    assert_eq!(module.definition(*whole).tree.tests.len(), 1);
    for projection in projections.iter().map(|id| &module.definition(*id).tree) {
        assert!(projection.projection);
        assert_eq!(projection.uses, module.definition(*whole).globals);
    }
    assert!(matches!(module.items[1].kind, ItemKind::Effect(_)));
}

#[test]
fn a_use_leads_to_the_nearest_binder() {
    let source = "let x = 1\nlet f x = let x = x in x\nlet g = x";
    let program = resolved(source);
    let places: Vec<u32> = source.match_indices('x').map(|it| it.0 as u32).collect();
    let target = |place: usize| {
        program
            .root
            .module
            .reference_at(places[place])
            .unwrap()
            .target
            .start
    };
    assert_eq!([3, 4, 5].map(target), [1, 2, 0].map(|place| places[place]));
}

#[test]
fn completion_offers_what_is_in_scope() {
    let source = "open Int\nlet above = 1\nlet f outer = let inner = 2 in (fun gone -> gone) above\nlet below = 3";
    let program = resolved(source);
    let offered = |module| {
        let all = program.completions(source.rfind("above").unwrap() as u32 + 1, module);
        let values =
            (all.into_iter()).filter(|it| matches!(it.kind, NameKind::Local | NameKind::Global(_)));
        values.map(|it| it.name.to_string()).collect::<Vec<_>>()
    };
    let (bare, qualified) = (offered(None), offered(Some("Int")));
    assert_eq!(bare[..3], ["inner", "outer", "above"]);
    assert_eq!(bare[3..], qualified);
    assert!(qualified.contains(&"of_num".to_owned()));
}
