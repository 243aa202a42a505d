//! The invariants of a program's datatypes, each inferred when it is first asked for.

use std::sync::{Arc, OnceLock};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::program::Program;
use super::variance::{Variances, variances};
use crate::constraint::datatypes::{Member, TypeFacts, held};
use crate::infer::infer_invariants;
use crate::logic::{Atom, TypeName};
use crate::resolve::boolean_constructor;
use crate::resolve::module::{Datatype, DeclaredConstructor, Sort};
use crate::resolve::tree::Constructor;

/// Datatypes that mention each other, and the invariant of each once it has been asked for.
type Group<'a> = (Vec<&'a Datatype>, OnceLock<Vec<Vec<Atom>>>);

pub(super) struct InvariantTable<'a> {
    program: &'a Program,
    /// Types whose constructors hold values of one another, with their invariants.
    groups: Vec<Group<'a>>,
    /// The group of a type, and its position in that.
    places: FxHashMap<&'a TypeName, (usize, usize)>,
    variances: Variances<'a>,
    facts: FxHashMap<&'a TypeName, (&'a Datatype, OnceLock<Arc<TypeFacts>>)>,
}

impl<'a> InvariantTable<'a> {
    pub fn new(program: &'a Program) -> InvariantTable<'a> {
        let types: Vec<_> = program
            .units()
            .flat_map(|unit| &unit.module.types)
            .filter(|it| it.name.module().is_some() || !it.constructors.is_empty())
            .collect();
        let (mut graph, mut nodes) = (
            DiGraph::<&Datatype, ()>::new(),
            FxHashMap::<_, NodeIndex>::default(),
        );
        for datatype in types
            .iter()
            .copied()
            .filter(|it| it.sorts.contains(&Sort::Num) && it.name.module().is_some())
        {
            nodes.insert(&datatype.name, graph.add_node(datatype));
        }
        for node in graph.node_indices() {
            let fields = graph[node]
                .constructors
                .iter()
                .flat_map(|it| &it.constructor.fields);
            for other in fields.flat_map(held).filter_map(|it| nodes.get(it.0)) {
                graph.add_edge(node, *other, ());
            }
        }
        let mut table = InvariantTable {
            program,
            groups: Vec::new(),
            places: FxHashMap::default(),
            variances: variances(&types),
            facts: types
                .iter()
                .map(|it| (&it.name, (*it, OnceLock::new())))
                .collect(),
        };
        for mut group in kosaraju_scc(&graph) {
            group.sort();
            let members: Vec<&Datatype> = group.into_iter().map(|node| graph[node]).collect();
            for (position, member) in members.iter().enumerate() {
                table
                    .places
                    .insert(&member.name, (table.groups.len(), position));
            }
            table.groups.push((members, OnceLock::new()));
        }
        table
    }

    pub fn of(&self, name: &TypeName) -> Arc<TypeFacts> {
        let Some((datatype, facts)) = self.facts.get(name) else {
            let booleans = ["True", "False"]
                .into_iter()
                .filter(|_| *name == TypeName::new(None, "Bool"));
            return Arc::new(TypeFacts {
                constructors: booleans.map(|it| boolean_constructor(it, name)).collect(),
                ..TypeFacts::default()
            });
        };
        let unplaced = |it: &DeclaredConstructor| {
            Arc::new(Constructor {
                span: None,
                ..(*it.constructor).clone()
            })
        };
        let gather = || TypeFacts {
            invariant: self.invariant(name),
            record: self.program.record(datatype),
            variances: self.variances.get(name).cloned().unwrap_or_default(),
            constructors: datatype.constructors.iter().map(unplaced).collect(),
        };
        facts.get_or_init(|| Arc::new(gather())).clone()
    }

    fn invariant(&self, name: &TypeName) -> Vec<Atom> {
        let Some(&(group, position)) = self.places.get(name) else {
            return Vec::new();
        };
        let (datatypes, inferred) = &self.groups[group];
        // Only externals make the values of a type without constructors.
        if datatypes[position].constructors.is_empty() {
            return datatypes[position].invariant.clone();
        }
        let member = |datatype: &&'a Datatype| Member {
            name: &datatype.name,
            indices: datatype.sorts.iter().filter(|it| **it == Sort::Num).count(),
            constructors: datatype
                .constructors
                .iter()
                .map(|it| &it.constructor)
                .collect(),
        };
        let infer = || {
            infer_invariants(
                &datatypes.iter().map(member).collect::<Vec<_>>(),
                &|other| self.of(other),
            )
        };
        inferred.get_or_init(infer)[position].clone()
    }
}
