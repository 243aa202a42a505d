//! Which predicates are learnt together, in what order, and when again.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::cases::{self, Partition};
use super::fixpoint::{define, learn_cycle};
use crate::constraint::tree::ScopeId;
use crate::logic::{Atom, PredicateId};
use crate::solve::formulas::Formulas;
use crate::solve::layout::Layout;
use crate::solve::limits::{Limits, Style};

/// A position in the schedule. A component comes after those that it depends on, cycles aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ComponentId(pub usize);

pub struct Schedule {
    components: Vec<Component>,
    /// By predicate, if it is inferred.
    positions: Vec<Option<usize>>,
    failed_splits: usize,
}

/// Preconditions that depend on one another, or postconditions that do. The two kinds take turns,
/// since a postcondition can be learnt without the precondition, which only sharpens it.
struct Component {
    predicates: Vec<PredicateId>,
    is_cycle: bool,
    /// The components among the premises of its claims.
    needs: Vec<usize>,
    /// It is a postcondition, or rests on one.
    is_late: bool,
    /// Some obligation rests on it.
    is_needed: bool,
    /// How often it has been learnt since what is required last changed.
    visits: usize,
    is_fresh: bool,
}

impl Schedule {
    pub fn new(layout: &Layout, limits: &Limits) -> Schedule {
        let problem = layout.problem;
        let mut graph = DiGraph::<PredicateId, ()>::new();
        let node = |id: PredicateId| NodeIndex::new(id.0 as usize);
        problem
            .predicate_ids()
            .for_each(|id| _ = graph.add_node(id));
        for id in problem.predicate_ids().filter(|id| layout.is_inferred(*id)) {
            let assumed = layout.claims(id).iter().flat_map(|it| {
                layout
                    .assumed(layout.frame_of(*it))
                    .take(limits.prerequisites)
            });
            let mut needs: Vec<PredicateId> = assumed.map(|it| it.id).collect();
            needs.sort_unstable();
            needs.dedup();
            for need in needs.into_iter().filter(|it| layout.is_inferred(*it)) {
                graph.add_edge(node(id), node(need), ());
            }
        }
        let is_postcondition = |it: NodeIndex| !problem.predicate(graph[it]).is_precondition();
        let mut ranks = vec![0; graph.node_count()];
        for (rank, cycle) in tarjan_scc(&graph).into_iter().enumerate() {
            cycle.into_iter().for_each(|it| ranks[it.index()] = rank);
        }
        let mut by_kind = graph.clone();
        by_kind.retain_edges(|it, edge| {
            it.edge_endpoints(edge)
                .is_some_and(|(a, b)| is_postcondition(a) == is_postcondition(b))
        });
        let mut groups = tarjan_scc(&by_kind);
        groups.retain(|group| layout.is_inferred(graph[group[0]]));
        groups.sort_by_key(|group| (ranks[group[0].index()], is_postcondition(group[0])));
        let mut positions = vec![None; graph.node_count()];
        for (position, group) in groups.iter_mut().enumerate() {
            group.sort();
            group
                .iter()
                .for_each(|it| positions[it.index()] = Some(position));
        }
        let components = groups.iter().map(|group| Component {
            predicates: group.iter().map(|it| graph[*it]).collect(),
            is_cycle: group.len() > 1 || graph.contains_edge(group[0], group[0]),
            is_needed: false,
            needs: (group.iter().flat_map(|it| graph.neighbors(*it)))
                .filter_map(|it| positions[it.index()])
                .collect(),
            is_late: is_postcondition(group[0]),
            visits: 0,
            is_fresh: false,
        });
        let mut components: Vec<Component> = components.collect();
        while let Some(next) = (0..components.len()).find(|it| {
            !components[*it].is_late
                && components[*it]
                    .needs
                    .iter()
                    .any(|need| components[*need].is_late)
        }) {
            components[next].is_late = true;
        }
        let mut schedule = Schedule {
            components,
            positions,
            failed_splits: 0,
        };
        let owing = problem.goals.iter().filter(|it| {
            it.claim
                .predicate()
                .is_none_or(|it| !layout.is_inferred(it.id))
        });
        let mut frames: Vec<ScopeId> = owing.map(|goal| goal.frame).collect();
        frames.dedup();
        let assumed = frames
            .into_iter()
            .flat_map(|frame| schedule.assumed(layout, frame));
        for position in schedule.behind(assumed.collect(), usize::MAX) {
            schedule.components[position].is_needed = true;
        }
        schedule
    }

    pub fn components(&self) -> impl Iterator<Item = ComponentId> + use<> {
        (0..self.components.len()).map(ComponentId)
    }

    /// Those that some obligation rests on.
    pub fn needed(&self) -> impl Iterator<Item = ComponentId> {
        self.components()
            .filter(|it| self.components[it.0].is_needed)
    }

    pub fn is_late(&self, id: ComponentId) -> bool {
        self.components[id.0].is_late
    }

    pub fn rests_on_postcondition(&self, layout: &Layout, frame: ScopeId) -> bool {
        self.assumed(layout, frame)
            .any(|it| self.components[it].is_late)
    }

    /// Notes that what is required has changed, so that more may be learnt.
    pub fn outdate(&mut self) {
        (self.components.iter_mut()).for_each(|it| (it.visits, it.is_fresh) = (0, false));
    }

    /// Learns the component, and gives those that should then be learnt again.
    pub fn learn(&mut self, formulas: &mut Formulas, id: ComponentId) -> Vec<ComponentId> {
        let component = &mut self.components[id.0];
        if std::mem::replace(&mut component.is_fresh, true) || formulas.meter.is_spent() {
            return Vec::new();
        }
        component.visits += 1;
        let gained = match component.is_cycle {
            true => learn_cycle(formulas, &component.predicates),
            false => define(
                formulas,
                component.predicates[0],
                formulas.limits.join_clauses,
            ),
        };
        let mut again = Vec::new();
        for (position, other) in self.components.iter_mut().enumerate().filter(|_| gained) {
            if other.is_fresh
                && position != id.0
                && other.visits < formulas.limits.visits
                && other.needs.contains(&id.0)
            {
                other.is_fresh = false;
                again.push(ComponentId(position));
            }
        }
        again
    }

    /// Brings the postconditions that a scheme may show up to date, with all that they rest on,
    /// and learns what no obligation has asked for.
    pub fn learn_results(&mut self, formulas: &mut Formulas) {
        let is_shown = |id: &PredicateId| formulas.layout.is_shown(*id);
        let wanted = (0..self.components.len()).filter(|it| {
            !self.components[*it].is_needed || self.components[*it].predicates.iter().any(is_shown)
        });
        let mut pending = self.behind(wanted.collect(), usize::MAX);
        while !pending.is_empty() {
            let next = ComponentId(pending.remove(0));
            pending.extend(self.learn(formulas, next).into_iter().map(|it| it.0));
            pending.sort_unstable();
        }
    }

    /// Tries each way to divide the predicates that the frame rests on, until the atom follows.
    /// The clauses of a division that does not help are dropped.
    pub fn split_cases(&mut self, formulas: &mut Formulas, frame: ScopeId, atom: &Atom) -> bool {
        let limits = formulas.limits;
        let wanted = self.behind(
            self.assumed(formulas.layout, frame).collect(),
            limits.split_predicates,
        );
        let components = || wanted.iter().map(|it| &self.components[*it]);
        let predicates = || components().flat_map(|it| it.predicates.iter().copied());
        let cyclic: Vec<PredicateId> = components()
            .filter(|it| it.is_cycle)
            .flat_map(|it| it.predicates.clone())
            .collect();
        let partitions: Vec<Partition> = cases::partitions(formulas, &cyclic, frame);
        for partition in partitions
            .iter()
            .filter(|_| self.failed_splits < limits.costly_failures)
        {
            if limits.style == Style::Checking
                && (formulas.meter.is_spent() || !formulas.meter.is_early())
            {
                break;
            }
            let before: Vec<usize> = predicates().map(|id| formulas.get(id).len()).collect();
            // The postconditions of a cycle may tell its preconditions more.
            let is_mixed = wanted
                .iter()
                .any(|it| self.components[*it].needs.iter().any(|need| need > it));
            for _ in 0..if is_mixed { limits.visits } else { 1 } {
                for component in components() {
                    match component.is_cycle {
                        true => cases::learn_by_cases(formulas, &component.predicates, partition),
                        false => {
                            _ = define(formulas, component.predicates[0], limits.split_clauses)
                        }
                    }
                }
                if formulas.proves(frame, atom) {
                    return true;
                }
            }
            for (id, count) in predicates().zip(before) {
                formulas.edit(id).truncate(count);
            }
        }
        self.failed_splits += 1;
        false
    }

    fn assumed(&self, layout: &Layout, frame: ScopeId) -> impl Iterator<Item = usize> {
        layout
            .assumed(frame)
            .filter_map(|it| self.positions[it.id.0 as usize])
    }

    /// The nearest `limit` of the components and of those that they rest on, in order.
    fn behind(&self, start: Vec<usize>, limit: usize) -> Vec<usize> {
        let (mut found, mut seen) = (Vec::new(), vec![false; self.components.len()]);
        let mut pending = std::collections::VecDeque::from(start);
        while let Some(next) = pending.pop_front().filter(|_| found.len() < limit) {
            if !std::mem::replace(&mut seen[next], true) {
                found.push(next);
                pending.extend(&self.components[next].needs);
            }
        }
        found.sort_unstable();
        found
    }
}
