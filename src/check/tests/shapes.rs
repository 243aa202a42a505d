//! Corrupted types: wrong ones, missing ones, and variables outside their scopes.

use std::sync::Arc;

use super::{Solved, assert_malformed, assert_unproved, solved};
use crate::constraint::proposal::Shapes;
use crate::constraint::tree::ScopeId;
use crate::constraint::{Role, StepKind};
use crate::logic::{Quantified, Substitution, Type, TypeVar};

#[test]
fn a_solution_does_not_serve_a_program_of_another_type() {
    for (right, wrong) in [
        ("let f x y = x", "let f x y = y"),
        ("let f x y = Item (x, y)", "let f x y = Item (y, x)"),
        ("let f x = \"text\"", "let f x = 1.5"),
        ("let f x y = same x x", "let f x y = same x y"),
        // The equation of one branch does not hold in the other.
        (
            "let f : all a. Tag a -> a -> String = fun t x -> match t with Word -> x | Flag -> runtime_failure \"\"",
            "let f : all a. Tag a -> a -> String = fun t x -> match t with Flag -> x | Word -> runtime_failure \"\"",
        ),
    ] {
        assert_unproved(solved(right).moved_to(wrong).with_shapes(|_| {}));
    }
}

#[test]
fn a_signature_cannot_be_more_general_or_of_another_shape() {
    let solved = solved("let f x = x");
    let scope = solved.constraint.functions[0].scope;
    let variable = |shapes: &mut Shapes| Type::Var(solved.new_variable(shapes, Some(scope)));
    let signatures: [fn(Type, Type) -> Type; 4] = [
        |a, b| Type::arrow(a, b),
        |a, _| a,
        |a, _| Type::tuple(vec![a.clone(), a]),
        |a, _| Type::arrow(a.clone(), Type::arrow(a.clone(), a)),
    ];
    for signature in signatures {
        assert_unproved(solved.with_shapes(|shapes| {
            let wrong = signature(variable(shapes), variable(shapes));
            shapes.values[solved.signature().0 as usize] = Some(wrong);
        }));
    }
}

#[test]
fn a_signature_cannot_be_missing_circular_or_over_unknown_variables() {
    let solved = solved("let f x = x");
    let own = solved.signature();
    let identity_on = |var| Some(Type::arrow(Type::Var(var), Type::Var(var)));
    for value in [None, identity_on(own), identity_on(TypeVar(1_000))] {
        assert_malformed(solved.with_shapes(|shapes| shapes.values[own.0 as usize] = value));
    }
}

#[test]
fn a_type_that_a_constructor_hides_does_not_escape() {
    let solved = solved("let f y = function Any x -> y").moved_to("let f y = function Any x -> x");
    let mut variables = solved.constraint.type_vars.iter();
    let hidden = TypeVar(variables.position(|it| it.role == Role::Rigid).unwrap() as u32);
    assert_unproved(solved.with_shapes(|_| {}));
    // With this, every equation would hold.
    assert_malformed(solved.with_shapes(|shapes| {
        replace(shapes, solved.variable_of_signature(), Type::Var(hidden));
    }));
}

#[test]
fn unpacked_types_are_new_distinct_and_local() {
    let right = "let f z = let x, y = secrets () in same x x; z";
    let solved = solved(right).moved_to(&right.replace("x x", "x y"));
    let names = solved.shapes.hidden.values().next().unwrap();
    let (Type::Var(first), second) = (&names[0], &names[1]) else {
        panic!("{names:?}");
    };
    let outer = Type::Var(solved.variable_of_signature());
    assert_unproved(solved.with_shapes(|_| {}));
    for other in [second.clone(), outer, Type::tuple(Vec::new())] {
        assert_malformed(solved.with_shapes(|shapes| replace(shapes, *first, other)));
    }
    let position = first.0 as usize - solved.constraint.type_vars.len();
    for scope in [Some(ScopeId::ROOT), Some(ScopeId(1_000)), None] {
        assert_malformed(solved.with_shapes(|shapes| shapes.new_variables[position] = scope));
    }
    assert_malformed(solved.with_shapes(|it| it.hidden.values_mut().for_each(|it| it.truncate(1))));
    assert!(solved.with_shapes(|shapes| shapes.hidden.clear()).is_err());
}

#[test]
fn a_local_function_does_not_generalise_an_outer_variable() {
    let solved = solved("let f x = let rec g y = x in g ()");
    let position = solved.variable_of_signature().0 as usize - solved.constraint.type_vars.len();
    let inner = solved.constraint.functions[1].scope;
    assert_malformed(solved.with_shapes(|shapes| shapes.new_variables[position] = Some(inner)));
}

#[test]
fn a_use_needs_the_right_instance() {
    let solved = solved("let f x = let rec same y = y in same x");
    assert_malformed(solved.with_shapes(|shapes| shapes.instances.clear()));
    assert_unproved(solved.with_shapes(|shapes| {
        let instances = shapes.instances.values_mut().flatten();
        instances.for_each(|instance| instance.1 = Type::tuple(Vec::new()));
    }));
}

#[test]
fn packing_needs_the_right_hidden_type() {
    let solved = solved("let f : all a. a -> ex b. (b, (b -> a)) = efunction x -> x, (fun y -> y)");
    let is_pack = |id: &_| matches!(solved.constraint.step(*id).kind, StepKind::Pack { .. });
    let step = solved.constraint.step_ids().find(is_pack).unwrap();
    let packing = |types| solved.with_shapes(|shapes| drop(shapes.hidden.insert(step, types)));
    assert_unproved(packing(vec![Type::tuple(Vec::new())]));
    assert_malformed(packing(Vec::new()));
}

#[test]
fn an_existential_does_not_capture_a_variable_of_the_scheme() {
    let solved = solved("let f = efunction x -> x");
    let own = solved.variable_of_signature();
    assert_malformed(solved.with_shapes(|shapes| {
        let captured = Type::Exists(Arc::new(Quantified {
            type_vars: vec![own],
            ..Quantified::plain(Type::Var(own))
        }));
        shapes.values[solved.signature().0 as usize] = Some(Type::arrow(Type::Var(own), captured));
    }));
}

/// Everywhere in the proposal.
fn replace(shapes: &mut Shapes, var: TypeVar, value: Type) {
    let mut substitution = Substitution::default();
    substitution.types.insert(var, value);
    let instances = shapes.instances.values_mut().flatten().map(|it| &mut it.1);
    let hidden = shapes.hidden.values_mut().flatten();
    for shape in shapes
        .values
        .iter_mut()
        .flatten()
        .chain(instances)
        .chain(hidden)
    {
        *shape = substitution.apply(shape);
    }
}

impl Solved {
    /// The flexible variable that stands for the type of the definition.
    fn signature(&self) -> TypeVar {
        match self.constraint.functions[0].signature {
            Type::Var(var) => var,
            _ => panic!("it has an annotation"),
        }
    }

    /// The first type variable of the inferred scheme.
    fn variable_of_signature(&self) -> TypeVar {
        let (signature, mut found) = (&self.shapes.values[self.signature().0 as usize], None);
        signature.as_ref().unwrap().walk(&mut |part| {
            if let Type::Var(var) = part {
                found.get_or_insert(*var);
            }
        });
        found.unwrap()
    }

    fn new_variable(&self, shapes: &mut Shapes, scope: Option<ScopeId>) -> TypeVar {
        shapes.new_variables.push(scope);
        TypeVar((self.constraint.type_vars.len() + shapes.new_variables.len() - 1) as u32)
    }
}
