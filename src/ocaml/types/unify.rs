//! Unification, generalisation and instantiation, by levels.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{GENERIC, LAZY, Nature, Node, Type, Types};

/// The most nodes that all types may have. Past it, instances are unknown types.
const MOST_NODES: usize = 8_000_000;
/// The most nodes of one type that are copied.
const LARGEST_COPY: usize = 20_000;

impl Types {
    /// Makes the types equal as far as they can be. False if they surely differ in OCaml too.
    pub fn unify(&mut self, one: Type, other: Type) -> bool {
        let (mut pending, mut fits) = (vec![(one, other)], true);
        let mut seen = FxHashSet::default();
        while let Some((one, other)) = pending.pop() {
            let (left, right) = (self.expand(one), self.expand(other));
            if left == right || pending.len() > 8 && !seen.insert((left, right)) {
                continue;
            }
            match (self.node(left), self.node(right)) {
                (
                    Node::Variable {
                        is_rigid: false, ..
                    },
                    _,
                ) => self.bind(left, other),
                (
                    _,
                    Node::Variable {
                        is_rigid: false, ..
                    },
                ) => self.bind(right, one),
                (Node::Variable { .. }, _) | (_, Node::Variable { .. }) => {}
                (Node::Named(a, these), Node::Named(b, those)) if a == b => {
                    pending.extend(these.iter().copied().zip(those.iter().copied()));
                }
                (Node::Tuple(these), Node::Tuple(those)) if these.len() == those.len() => {
                    pending.extend(these.iter().copied().zip(those.iter().copied()));
                }
                (Node::Arrow(a, from, to), Node::Arrow(b, other_from, other_to)) => {
                    if a == b {
                        pending.extend([(*to, *other_to), (*from, *other_from)]);
                    }
                }
                (Node::Tags(these, closed), Node::Tags(those, also_closed)) => {
                    let (mut tags, closed) = (these.clone(), *closed || *also_closed);
                    for (name, argument) in those {
                        match tags.iter().find(|it| it.0 == *name) {
                            Some((_, own)) => pending.extend(own.zip(*argument)),
                            None => tags.push((name.clone(), *argument)),
                        }
                    }
                    if !self.reachable(left).contains(&right)
                        && !self.reachable(right).contains(&left)
                    {
                        self.nodes[left.0 as usize] = Node::Tags(tags, closed);
                        self.nodes[right.0 as usize] = Node::Link(left);
                    } else {
                        pending.clear();
                    }
                }
                (one, other) => {
                    let is_plain = |node: &Node| match node {
                        Node::Named(id, _) => *id < super::FORMAT,
                        _ => matches!(node, Node::Tuple(_) | Node::Arrow(..)),
                    };
                    fits &= !(is_plain(one) && is_plain(other));
                }
            }
        }
        fits
    }

    /// A variable that occurs in its value stays unbound.
    fn bind(&mut self, variable: Type, value: Type) {
        let Node::Variable { level: most, .. } = *self.node(variable) else {
            return;
        };
        let parts = self.reachable(value);
        if most == GENERIC || parts.contains(&variable) {
            return;
        }
        for part in parts {
            if let Node::Variable { level, .. } = &mut self.nodes[part.0 as usize]
                && *level != GENERIC
            {
                *level = most.min(*level);
            }
        }
        self.nodes[variable.0 as usize] = Node::Link(self.find(value));
    }

    /// The type and all its parts, each once.
    pub fn reachable(&self, ty: Type) -> Vec<Type> {
        let (mut found, mut seen, mut next) = (vec![self.find(ty)], FxHashSet::default(), 0);
        while let Some(ty) = found.get(next).copied() {
            next += 1;
            let parts = self.nodes[ty.0 as usize]
                .parts()
                .into_iter()
                .map(|it| self.find(it));
            found.extend(parts.filter(|it| seen.insert(*it)));
        }
        found
    }

    /// Generalises the variables that are deeper than the current level.
    pub fn generalise(&mut self, ty: Type) {
        for part in self.reachable(ty) {
            match &mut self.nodes[part.0 as usize] {
                Node::Variable { level, .. } if *level > self.level => *level = GENERIC,
                _ => {}
            }
        }
    }

    /// Keeps from being generalised each variable that a value of the type could store.
    /// True if there is one.
    pub fn weaken(&mut self, ty: Type) -> bool {
        let stored =
            self.reachable(ty)
                .into_iter()
                .flat_map(|it| match &self.nodes[it.0 as usize] {
                    Node::Arrow(_, parameter, _) => vec![*parameter],
                    Node::Named(id, parts)
                        if *id != LAZY && self.declared(*id).nature != Nature::Immutable =>
                    {
                        parts.clone()
                    }
                    _ => Vec::new(),
                });
        let stored: Vec<Type> = stored.collect();
        let (all, mut any) = (self.add(Node::Tuple(stored)), false);
        for part in self.reachable(all) {
            if let Node::Variable { level, .. } = &mut self.nodes[part.0 as usize]
                && *level != GENERIC
            {
                any |= *level > self.level;
                *level = self.level.min(*level);
            }
        }
        any
    }

    pub fn instantiate(&mut self, ty: Type) -> Type {
        self.copy(ty, &mut FxHashMap::default())
    }

    /// The type with its generalised variables replaced, by those of `copies` or by new ones.
    pub fn copy(&mut self, ty: Type, copies: &mut FxHashMap<Type, Type>) -> Type {
        let ty = self.find(ty);
        if let Some(copy) = copies.get(&ty) {
            return *copy;
        }
        if self.nodes.len() > MOST_NODES || copies.len() > LARGEST_COPY {
            return self.fresh();
        }
        let mut node = match &self.nodes[ty.0 as usize] {
            Node::Variable { level: GENERIC, .. } => Node::Variable {
                level: self.level,
                is_rigid: false,
            },
            Node::Variable { .. } => return ty,
            Node::Named(_, parts) if parts.is_empty() => return ty,
            node => node.clone(),
        };
        let parts: Vec<&mut Type> = match &mut node {
            Node::Variable { .. } | Node::Link(_) => Vec::new(),
            Node::Named(_, parts) | Node::Tuple(parts) => parts.iter_mut().collect(),
            Node::Alias(_, parts, meaning) => parts.iter_mut().chain([meaning]).collect(),
            Node::Arrow(_, parameter, result) => vec![parameter, result],
            Node::Tags(tags, _) => tags.iter_mut().filter_map(|it| it.1.as_mut()).collect(),
        };
        let mut is_new = parts.is_empty();
        for part in parts {
            let copy = self.copy(*part, copies);
            is_new |= copy != self.find(*part);
            *part = copy;
        }
        let copy = if is_new { self.add(node) } else { ty };
        copies.insert(ty, copy);
        copy
    }

    pub fn is_generic(&self, variable: Type) -> bool {
        matches!(self.node(variable), Node::Variable { level: GENERIC, .. })
    }
}
