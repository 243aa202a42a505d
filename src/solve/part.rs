//! A convex set of values of a predicate's variables.

use std::ops::Deref;
use std::rc::Rc;

use super::limits::Limits;
use crate::logic::{Atom, Grid, NumVar, Polyhedron};

/// Clones share it.
#[derive(Clone)]
pub struct Part(Rc<Region>);

pub struct Region {
    pub faces: Vec<Atom>,
    pub polyhedron: Polyhedron,
    /// `None` where congruences are not looked for.
    pub grid: Option<Grid>,
}

impl Part {
    /// `None` if it is empty.
    pub fn new(
        limits: &Limits,
        dimensions: &[NumVar],
        mut faces: Vec<Atom>,
        grid: Option<Grid>,
    ) -> Option<Part> {
        for (face, grid) in faces.iter_mut().zip(grid.iter().cycle()) {
            if let Atom::Le(form) = face {
                *form = grid.round(form);
            }
        }
        let polyhedron = Polyhedron::within(limits.rays, dimensions, &faces)?;
        Some(Part(Rc::new(Region {
            faces,
            polyhedron,
            grid,
        })))
    }
}

impl Deref for Part {
    type Target = Region;

    fn deref(&self) -> &Region {
        &self.0
    }
}
