//! The shape of the core, and what is packed.

use std::path::Path;

use super::core::{Arithmetic, Block, Core, Statement, Temporary, TermKind};
use super::{Environment, lower};
use crate::compile::{Options, compile};
use crate::constraint::{StepKind, generate};

const DECLARATIONS: &str = "
datatype Row : type * num
datacons End : all a. Row (a, 0)
datacons Item : all a, n [0 <= n]. a * Row (a, n) --> Row (a, n + 1)
datatype Tree : num
datacons Fork : all m, n. Tree m * Tree n --> Tree (m + n)
datatype Tag : type
datacons Word : Tag String
datatype Tagged
datacons Tagged : all a. Tag a * a --> Tagged
external row : Row (String, 3)
datatype Step : num
datacons Step : all n. (Num n -> Num n) --> Step n
external any_row : all n. Row (String, n)
external anything : all a. a
external tree : Tree 3
external tagged : Tagged
external above : all n. Num n -> ex k [n < k]. Num k
external positive : all n [0 < n]. Num n -> Bool
";

#[test]
fn operands_are_named_from_left_to_right() {
    let core = core_of("let x = positive (1 + 2), 3");
    let block = &core.bindings[0].body;
    let named = block.statements.iter().map(|statement| match statement {
        Statement::Let(temporary) => &core.term(*temporary).kind,
        other => panic!("{other:?}"),
    });
    use {Arithmetic::*, Temporary as T, TermKind::Arithmetic as Number};
    assert!(matches!(
        named.collect::<Vec<_>>()[..],
        [
            TermKind::Global(_),
            Number(Numeral(_)),
            Number(Numeral(_)),
            Number(Add(T(1), T(2))),
            TermKind::Apply(T(0), arguments),
            Number(Numeral(_)),
        ] if arguments == &[T(3)]
    ));
    assert!(matches!(&block.result.kind, TermKind::Tuple(parts) if parts == &[T(4), T(5)]));
}

#[test]
fn the_right_side_of_a_conjunction_runs_provided_the_left_holds() {
    let core = core_of("let x = if 0 < 1 && positive 1 then ()");
    let Block {
        statements, result, ..
    } = &core.bindings[0].body;
    let (Some(Statement::Test(right, _)), TermKind::Branch(arms)) =
        (statements.last(), &result.kind)
    else {
        panic!("{core:?}")
    };
    assert!(
        matches!(&core.term(*right).kind, TermKind::Provided(facts, _) if *facts == arms[0].facts)
    );
    let shape = arms.iter().map(|arm| (arm.facts.len(), arm.written));
    assert_eq!(shape.collect::<Vec<_>>(), [(1, true), (0, false)]);
}

#[test]
fn a_function_that_returns_a_quotient_packs_each_branch() {
    assert_eq!(packed("let f a b = a + (b - a) / 2"), ["a + (b - a) / 2"]);
    assert_eq!(packed("let f a = let q = a / 3 in q, a"), ["q, a"]);
    assert_eq!(
        packed("let f a = if a < 0 then 0 else a / 2"),
        ["0", "a / 2"]
    );
    assert_eq!(
        packed("let f a = eif a < 0 then 0 else a / 2"),
        ["0", "a / 2"]
    );
    assert_eq!(packed("let f g a = g (a / 2)"), [""; 0]);
}

#[test]
fn a_plain_branching_is_packed_as_a_whole_unless_an_annotation_asks() {
    let branching = "if a < 0 then 0 else a";
    assert_eq!(
        packed(&format!("let f = efunction a -> {branching}")),
        [branching]
    );
    let annotated = format!("let f a : all n. Num n -> ex k. Num k = {branching}");
    assert_eq!(packed(&annotated), ["0", "a"]);
}

#[test]
fn a_name_of_a_top_level_pattern_is_packed_if_its_type_is_hidden() {
    assert_eq!(packed("let x, _ = eif True then 1, 2 else 3, 4"), ["x"]);
    assert_eq!(packed("let Fork (x, _) = tree"), ["x"]);
    assert_eq!(packed("let Tagged (_, x) = tagged"), ["x"]);
    assert_eq!(packed("let Item (_, x) = any_row"), ["x"]);
    assert_eq!(packed("let Step x = anything"), [""; 0]);
    assert_eq!(packed("let Item (_, Item (_, x)) = row"), [""; 0]);
    assert_eq!(packed("let Fork (_, _) as x = tree"), [""; 0]);
    assert_eq!(packed("let Tagged (Word, x) = tagged"), [""; 0]);
}

/// The text of each expression that the last definition packs.
fn packed(definition: &str) -> Vec<String> {
    let source = format!("{DECLARATIONS}{definition}");
    with_core(definition, |core, environment| {
        let steps = generate(&core, environment).steps.into_iter();
        let packs = steps.filter(|step| matches!(step.kind, StepKind::Pack { .. }));
        packs
            .map(|step| source[step.span.start as usize..step.span.end as usize].to_string())
            .collect()
    })
}

fn core_of(definition: &str) -> Core {
    with_core(definition, |core, _| core)
}

fn with_core<T>(definition: &str, inspect: impl FnOnce(Core, &Environment) -> T) -> T {
    let source = format!("{DECLARATIONS}{definition}");
    let program = compile(
        Path::new("main.gadt"),
        source.as_bytes(),
        &Vec::new(),
        &Options::default(),
        None,
    );
    let defined = program.root.module.definitions.last().unwrap();
    assert!(!defined.faulty, "{:?}", program.diagnostics);
    let facts = defined.tree.uses.iter().map(|id| {
        let global = program.global(*id).unwrap();
        (*id, global.facts())
    });
    let environment = Environment {
        constructors: &|_| Vec::new(),
        tags: false,
        globals: &facts.collect(),
        else_learns_nothing: false,
    };
    inspect(
        lower(&defined.tree, &environment, &Default::default()),
        &environment,
    )
}
