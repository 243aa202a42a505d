//! A tree of scopes that answers "does this one enclose that one" in constant time.

/// A node of a [`ScopeTree`]. Parents have lower numbers than their children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ScopeId(pub u32);

#[derive(Clone, Debug, Default)]
pub struct ScopeTree {
    parents: Vec<Option<ScopeId>>,
    depths: Vec<u32>,
    /// The position in preorder and the size of the subtree; set by [`Self::seal`].
    extents: Vec<(u32, u32)>,
}

impl ScopeId {
    pub const ROOT: ScopeId = ScopeId(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ScopeTree {
    pub fn add(&mut self, parent: Option<ScopeId>) -> ScopeId {
        self.depths
            .push(parent.map_or(0, |parent| self.depth(parent) + 1));
        self.parents.push(parent);
        ScopeId(self.parents.len() as u32 - 1)
    }

    /// Ends the growth of the tree, after which [`Self::encloses`] works.
    pub fn seal(&mut self) {
        let mut sizes = vec![1; self.len()];
        for scope in (0..self.len()).rev() {
            if let Some(parent) = self.parents[scope] {
                sizes[parent.index()] += sizes[scope];
            }
        }
        let mut next_child = vec![1; self.len()];
        self.extents = vec![(0, self.len() as u32); self.len()];
        for scope in 0..self.len() {
            if let Some(parent) = self.parents[scope] {
                let start = next_child[parent.index()];
                next_child[parent.index()] += sizes[scope];
                next_child[scope] = start + 1;
                self.extents[scope] = (start, sizes[scope]);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ScopeId> + use<> {
        (0..self.len() as u32).map(ScopeId)
    }

    pub fn parent(&self, scope: ScopeId) -> Option<ScopeId> {
        self.parents[scope.index()]
    }

    pub fn depth(&self, scope: ScopeId) -> u32 {
        self.depths[scope.index()]
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn encloses(&self, outer: ScopeId, inner: ScopeId) -> bool {
        let (start, size) = self.extents[outer.index()];
        (start..start + size).contains(&self.extents[inner.index()].0)
    }

    /// The scope, its parent, and so on up to the root.
    pub fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(scope), |scope| self.parent(*scope))
    }

    /// The children of each scope, in order.
    pub fn children(&self) -> Vec<Vec<ScopeId>> {
        let mut children = vec![Vec::new(); self.len()];
        for scope in self.ids() {
            if let Some(parent) = self.parent(scope) {
                children[parent.index()].push(scope);
            }
        }
        children
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn enclosing_agrees_with_the_chain_of_parents() {
        let mut tree = ScopeTree::default();
        tree.add(None);
        for parent in [0, 0, 1, 2, 1, 3, 0, 4] {
            tree.add(Some(ScopeId(parent)));
        }
        tree.seal();
        for outer in tree.ids() {
            for inner in tree.ids() {
                let above = tree.outwards(inner).any(|scope| scope == outer);
                assert_eq!(tree.encloses(outer, inner), above);
            }
        }
    }
}
