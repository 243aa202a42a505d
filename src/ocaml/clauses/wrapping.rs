//! A product or a left shift that feeds itself round a cycle with no upper bound does wrap on
//! ordinary input, as a hash does. Nothing is concluded from it.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::relevance::{Relevance, argument, leaf_of};
use crate::logic::{Atom, Linear, NumVar, Rational};
use crate::ocaml::primitive::Operator;
use crate::ocaml::world::{Origin, PlaceId, Step, UseId, World};

type Leaf = (PlaceId, usize);

/// The flows, each with a leaf, whose numbers may have wrapped.
pub fn wrapping(world: &mut World, relevance: &Relevance) -> FxHashSet<(UseId, usize)> {
    let (mut graph, mut suspects) = (DiGraph::<(), ()>::new(), Vec::new());
    let mut nodes: FxHashMap<Leaf, NodeIndex> = FxHashMap::default();
    for (place, leaves) in &relevance.places {
        let numbers: Vec<usize> = leaves
            .iter()
            .copied()
            .filter(|it| world.place(*place).leaves[*it].last() == Some(&Step::Number))
            .collect();
        for (flow, leaf) in relevance
            .flows
            .get(place)
            .into_iter()
            .flatten()
            .flat_map(|flow| numbers.iter().map(move |it| (*flow, *it)))
        {
            let (form, mut inputs) = (argument(world, flow, leaf), Vec::new());
            add_inputs(world, &form, false, &mut inputs, 6);
            for (var, is_multiplied) in inputs {
                let Some(source) = leaf_of(world, var) else {
                    continue;
                };
                let [source, target] = [source, (*place, leaf)]
                    .map(|it| *nodes.entry(it).or_insert_with(|| graph.add_node(())));
                graph.add_edge(source, target, ());
                if is_multiplied && !is_bounded(world, flow, var, &form) {
                    suspects.push((source, target, (flow, leaf)));
                }
            }
        }
    }
    if suspects.is_empty() {
        return FxHashSet::default();
    }
    let cycles = tarjan_scc(&graph).into_iter().enumerate();
    let cycles: FxHashMap<NodeIndex, usize> = cycles
        .flat_map(|(cycle, leaves)| leaves.into_iter().map(move |it| (it, cycle)))
        .collect();
    let feeding = suspects
        .into_iter()
        .filter(|(source, target, _)| cycles[source] == cycles[target]);
    feeding.map(|it| it.2).collect()
}

/// Adds the variables that the form grows with, and whether it multiplies them.
fn add_inputs(
    world: &World,
    form: &Linear,
    is_multiplied: bool,
    inputs: &mut Vec<(NumVar, bool)>,
    depth: usize,
) {
    for (var, factor) in form.terms() {
        let is_multiplied = is_multiplied || factor.abs() > Rational::ONE;
        let (operands, multiplies) = match &world.variable(*var).origin {
            _ if depth == 0 || world.variable(*var).high.is_some() => continue,
            Origin::Operation((Operator::Multiply | Operator::ShiftLeft, left, right)) => {
                ([left, right], true)
            }
            Origin::Operation((Operator::Max | Operator::Or | Operator::Xor, left, right)) => {
                ([left, right], false)
            }
            Origin::Operation(_) => continue,
            Origin::Leaf(..) | Origin::Unknown => {
                inputs.push((*var, is_multiplied));
                continue;
            }
        };
        operands
            .into_iter()
            .for_each(|it| add_inputs(world, it, is_multiplied || multiplies, inputs, depth - 1));
    }
}

/// Whether a test on the way to the flow bounds the variable, or the product, from above.
fn is_bounded(world: &World, flow: UseId, var: NumVar, form: &Linear) -> bool {
    let born = world.variable(var).frame;
    let frames = world
        .outwards(world.use_of(flow).frame)
        .take_while(|it| *it >= born);
    let grows_with = |other: NumVar| {
        let mut inputs = Vec::new();
        add_inputs(world, &Linear::var(other), false, &mut inputs, 3);
        other == var
            || form.mentions(other) && inputs.iter().any(|it| it.0 == var)
            || inputs.contains(&(var, true))
    };
    frames
        .flat_map(|it| &world.frame(it).facts)
        .any(|fact| match fact {
            Atom::Le(bound) => bound
                .terms()
                .iter()
                .any(|(other, factor)| factor.is_positive() && grows_with(*other)),
            Atom::Eq(bound) => bound.vars().any(grows_with),
            Atom::Any(_) | Atom::Whole(_) => false,
        })
}
