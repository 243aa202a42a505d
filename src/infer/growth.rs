//! Finds the numbers that are multiplied on their way round a recursion, with no upper bound.
//!
//! A number flows from a variable into each predicate that is claimed of it, and out again where that
//! is assumed. In `hash (31 h + c)`, it flows from `h` back into `h`, times 31.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::Dfs;

use crate::constraint::implications::{Implications, Predicate};
use crate::constraint::tree::ScopeId;
use crate::diagnostic::Span;
use crate::logic::{Atom, Linear, NumVar, Prover, Rational};

/// A number below this, plus a small multiple of one that does not grow, counts as bounded.
const SLACK: i64 = 1 << 32;
/// The most variables that are tried as a bound.
const MOST_BOUNDS: usize = 12;

/// Some variables that grow without bound, and the product that makes them.
pub(super) struct Growth {
    pub variables: Vec<NumVar>,
    pub product: Span,
}

struct Flow {
    from: NumVar,
    to: NumVar,
    /// The place, if it multiplies.
    product: Option<Span>,
    /// Where it happens, and the value that arrives.
    arrival: Option<(ScopeId, Linear)>,
}

/// `products` are the variables that stand for a product of two others.
pub(super) fn growths(
    problem: &Implications,
    products: &[NumVar],
    premises: &dyn Fn(ScopeId) -> Vec<Atom>,
) -> Vec<Growth> {
    let mut flows = flows(problem, products);
    let suspects: Vec<NumVar> = cycles(problem, &flows)
        .into_iter()
        .flat_map(|it| it.variables)
        .collect();
    if suspects.is_empty() {
        return Vec::new();
    }
    let (graph, mut is_fed) = (graph(problem, &flows), vec![false; problem.variables.len()]);
    let mut walk = Dfs::empty(&graph);
    walk.stack.extend(suspects.iter().map(|it| node(*it)));
    while let Some(reached) = walk.next(&graph) {
        is_fed[reached.index()] = true;
    }
    for quotient in &problem.quotients {
        is_fed[quotient.variable.0 as usize] =
            quotient.dividend.vars().any(|it| is_fed[it.0 as usize]);
    }
    flows.retain(|flow| match &flow.arrival {
        _ if !suspects.contains(&flow.from) || !suspects.contains(&flow.to) => false,
        Some((frame, value)) => {
            !is_bounded([value, &Linear::var(flow.from)], premises(*frame), &is_fed)
        }
        None => true,
    });
    cycles(problem, &flows)
}

fn flows(problem: &Implications, products: &[NumVar]) -> Vec<Flow> {
    fn own(predicate: &Predicate) -> &[NumVar] {
        match predicate.is_precondition() {
            true => &predicate.parameters,
            false => predicate.hidden(),
        }
    }
    let mut flows = Vec::new();
    for applied in problem.frames.iter().flat_map(|it| &it.assumed) {
        for (from, argument) in problem
            .predicate(applied.id)
            .hidden()
            .iter()
            .zip(&applied.arguments)
        {
            flows.extend(argument.as_var().map(|to| Flow {
                from: *from,
                to,
                product: None,
                arrival: None,
            }));
        }
    }
    for (goal, applied) in problem
        .goals
        .iter()
        .filter_map(|it| Some((it, it.claim.predicate()?)))
    {
        for (to, argument) in own(problem.predicate(applied.id))
            .iter()
            .zip(&applied.arguments)
        {
            flows.extend(argument.terms().iter().map(|(from, factor)| Flow {
                from: *from,
                to: *to,
                product: (factor.abs() > Rational::ONE).then_some(goal.span),
                arrival: Some((goal.frame, argument.clone())),
            }));
        }
    }
    for to in products {
        let variable = problem.variable(*to);
        let mut factors: Vec<NumVar> = problem
            .frame(variable.frame)
            .facts
            .iter()
            .flat_map(Atom::vars)
            .collect();
        factors.sort_unstable();
        factors.dedup();
        flows.extend(factors.into_iter().filter(|it| it != to).map(|from| Flow {
            from,
            to: *to,
            product: Some(variable.span),
            arrival: Some((variable.frame, Linear::var(*to))),
        }));
    }
    flows
}

/// The strongly connected parts that have a product in them.
fn cycles(problem: &Implications, flows: &[Flow]) -> Vec<Growth> {
    if flows.iter().all(|it| it.product.is_none()) {
        return Vec::new();
    }
    let (parts, mut part_of) = (
        kosaraju_scc(&graph(problem, flows)),
        vec![0; problem.variables.len()],
    );
    for (number, part) in parts.iter().enumerate() {
        part.iter().for_each(|it| part_of[it.index()] = number);
    }
    let mut products = vec![None; parts.len()];
    for flow in flows
        .iter()
        .filter(|it| part_of[it.from.0 as usize] == part_of[it.to.0 as usize])
    {
        let first = &mut products[part_of[flow.to.0 as usize]];
        *first = first.or(flow.product);
    }
    let growth = |(part, product): (Vec<NodeIndex>, Option<Span>)| {
        let variables = part.iter().map(|it| NumVar(it.index() as u32));
        product.map(|product| Growth {
            variables: variables.collect(),
            product,
        })
    };
    parts.into_iter().zip(products).filter_map(growth).collect()
}

fn graph(problem: &Implications, flows: &[Flow]) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    problem
        .variables
        .iter()
        .for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(flows.iter().map(|it| (node(it.from), node(it.to))));
    graph
}

fn node(var: NumVar) -> NodeIndex {
    NodeIndex::new(var.0 as usize)
}

/// Whether one of the values is bounded above, by a constant or by a variable that is not fed.
fn is_bounded(values: [&Linear; 2], facts: Vec<Atom>, is_fed: &[bool]) -> bool {
    let mut others: Vec<NumVar> = facts
        .iter()
        .flat_map(Atom::vars)
        .filter(|it| !is_fed[it.0 as usize])
        .collect();
    others.sort_unstable();
    others.dedup();
    let multiples = (others.into_iter().take(MOST_BOUNDS))
        .flat_map(|var| [1, 4].map(|it| Linear::var(var).scale(&Rational::from(it))));
    let mut prover = Prover::new(facts);
    [Linear::zero()].into_iter().chain(multiples).any(|bound| {
        let bound = &bound + &Linear::number(SLACK);
        values
            .iter()
            .any(|value| prover.entails(&Atom::Le(*value - &bound)))
    })
}
