//! Convex polyhedra in double description, and their exact convex hull.
//!
//! A polyhedron in `x` is the slice `t = 1` of a cone in `(t, x)`. The cone's rays with `t > 0`
//! are the vertices, and those with `t = 0` are the unbounded directions.

use std::cell::{OnceCell, RefCell, RefMut};

use super::cone::{Cone, Normal, Vector};

use super::{
    Atom, Domain, Equations, Linear, NumVar, Prover, Rational, implicit_equations, minimise,
};

/// A non-empty, closed, convex polyhedron.
#[derive(Clone)]
pub struct Polyhedron {
    /// Sorted.
    vars: Vec<NumVar>,
    atoms: Vec<Atom>,
    /// `None` if there are too many generators, or one does not fit in 128 bits. The simplex then answers from the atoms.
    cone: Option<Cone>,
    /// The most generators that it, or a hull with it, is described by.
    most_rays: usize,
    prover: OnceCell<RefCell<Prover>>,
}

/// With more variables than this, dense generators are not worth computing.
const MOST_VARIABLES: usize = 64;

impl Polyhedron {
    /// The points that satisfy the atoms, or `None` if there are none. Clauses and
    /// congruences are ignored. `most_rays` limits its generators.
    pub fn within(most_rays: usize, vars: &[NumVar], atoms: &[Atom]) -> Option<Polyhedron> {
        let atoms: Vec<Atom> = atoms
            .iter()
            .filter(|atom| matches!(atom, Atom::Eq(_) | Atom::Le(_)))
            .cloned()
            .collect();
        let vars = sorted(
            vars.iter()
                .copied()
                .chain(atoms.iter().flat_map(Atom::vars)),
        );
        let cone = generators(&vars, &atoms, most_rays);
        let has_point = match &cone {
            Some(cone) => cone.rays.iter().any(|ray| ray.vector[0] > 0),
            None => Prover::over(Domain::Rationals, atoms.iter().cloned()).satisfiable(),
        };
        has_point.then_some(Polyhedron {
            vars,
            atoms,
            cone,
            most_rays,
            prover: OnceCell::new(),
        })
    }

    /// The greatest value of the form. `None` if it is unbounded.
    pub fn maximum(&self, form: &Linear) -> Option<Rational> {
        (self.maximum_on_generators(form)).unwrap_or_else(|| self.prover().maximum(form))
    }

    /// The same, or `None` if there are no generators or the numbers are too large.
    fn maximum_on_generators(&self, form: &Linear) -> Option<Option<Rational>> {
        let (cone, content, mut normal) = (self.cone.as_ref()?, form.content(), Normal::default());
        for (var, factor) in form.terms() {
            let Ok(position) = self.vars.binary_search(var) else {
                return Some(None);
            };
            normal
                .0
                .push((1 + position, (factor / &content).to_wide()?));
        }
        for line in &cone.lines {
            if normal.height(line)? != 0 {
                return Some(None);
            }
        }
        // A height, and the weight that it is to be divided by.
        let mut best: Option<(i128, i128)> = None;
        for ray in &cone.rays {
            let (height, weight) = (normal.height(&ray.vector)?, ray.vector[0]);
            let is_better = match best {
                _ if weight == 0 && height > 0 => return Some(None),
                _ if weight == 0 => false,
                None => true,
                Some(best) if best.1 == weight => height > best.0,
                Some(best) => height.checked_mul(best.1)? > best.0.checked_mul(weight)?,
            };
            if is_better {
                best = Some((height, weight));
            }
        }
        Some(best.map(|(height, weight)| {
            let mut most = form.constant().clone();
            most.add_product(
                &content,
                &(&Rational::from_wide(height) / &Rational::from_wide(weight)),
            );
            most
        }))
    }

    /// Whether the atom holds at every point.
    pub fn satisfies(&self, atom: &Atom) -> bool {
        let at_most_zero =
            |form: &Linear| self.maximum(form).is_some_and(|most| !most.is_positive());
        match atom {
            Atom::Le(form) => at_most_zero(form),
            Atom::Eq(form) => at_most_zero(form) && at_most_zero(&-form),
            Atom::Whole(_) => false,
            Atom::Any(forms) => forms.iter().any(at_most_zero) || self.prover().entails(atom),
        }
    }

    /// The closed convex hull, as irredundant normalised atoms: equations in the solved form of
    /// [`Equations`], then faces reduced by them, simplest first.
    ///
    /// Without generators it is only the affine hull and the parts' own faces,
    /// each moved outwards until it holds on all parts.
    pub fn hull(parts: &[&Polyhedron]) -> Vec<Atom> {
        if parts.is_empty() {
            return vec![Atom::falsehood()];
        }
        let vars = sorted(parts.iter().flat_map(|part| part.vars.iter().copied()));
        exact_hull(&vars, parts).unwrap_or_else(|| hull_of_own_faces(parts))
    }

    /// A rough measure of what a question about it costs.
    pub fn size(&self) -> usize {
        let by_simplex = self.most_rays + self.atoms.len() * self.atoms.len();
        (self.cone.as_ref()).map_or(by_simplex, |it| it.rays.len()) * self.vars.len()
    }

    fn prover(&self) -> RefMut<'_, Prover> {
        let new = || RefCell::new(Prover::over(Domain::Rationals, self.atoms.iter().cloned()));
        self.prover.get_or_init(new).borrow_mut()
    }
}

fn generators(vars: &[NumVar], atoms: &[Atom], most_rays: usize) -> Option<Cone> {
    if vars.len() > MOST_VARIABLES {
        return None;
    }
    let mut equations = Vec::new();
    let mut inequalities = vec![to_vector(vars, &Linear::number(-1))?];
    for atom in atoms {
        match atom {
            Atom::Eq(form) => equations.push(to_vector(vars, form)?),
            Atom::Le(form) => inequalities.push(to_vector(vars, form)?),
            Atom::Any(_) | Atom::Whole(_) => {}
        }
    }
    Cone::new(vars.len() + 1, most_rays, &equations, &inequalities)
}

/// The constraints that hold on all generators form the dual cone.
fn exact_hull(vars: &[NumVar], parts: &[&Polyhedron]) -> Option<Vec<Atom>> {
    let narrower = parts.iter().filter(|part| part.vars != vars);
    let widened: Vec<Cone> = narrower
        .map(|part| generators(vars, &part.atoms, part.most_rays))
        .collect::<Option<_>>()?;
    let same = parts
        .iter()
        .filter(|part| part.vars == vars)
        .map(|part| part.cone.as_ref());
    let cones: Vec<&Cone> = same
        .chain(widened.iter().map(Some))
        .collect::<Option<_>>()?;

    let lines = cones.iter().flat_map(|cone| &cone.lines);
    let mut rays: Vec<&Vector> = cones
        .iter()
        .flat_map(|cone| &cone.rays)
        .map(|ray| &ray.vector)
        .collect();
    // Directions come first, and make many vertices redundant on arrival.
    rays.sort_unstable();
    rays.dedup();
    let dual = Cone::new(
        vars.len() + 1,
        parts[0].most_rays,
        lines,
        rays.iter().copied(),
    )?;
    debug_assert!((dual.rays.iter()).all(|face| {
        rays.iter()
            .all(|ray| Normal::of(&face.vector).height(ray) <= Some(0))
    }));

    let mut equations = Equations::default();
    for line in &dual.lines {
        equations.add(&to_form(vars, line));
    }
    Some(to_atoms(
        &equations,
        dual.rays.iter().map(|ray| to_form(vars, &ray.vector)),
    ))
}

fn hull_of_own_faces(parts: &[&Polyhedron]) -> Vec<Atom> {
    let spaces = parts
        .iter()
        .filter_map(|part| implicit_equations(Domain::Rationals, &part.atoms));
    let equations = spaces
        .reduce(|hull, space| hull.hull(&space))
        .unwrap_or_default();
    let directions = sorted(parts.iter().flat_map(|part| &part.atoms).flat_map(|atom| {
        let opposite = atom
            .forms()
            .iter()
            .filter(|_| matches!(atom, Atom::Eq(_)))
            .map(|form| -form);
        atom.forms().iter().cloned().chain(opposite)
    }));
    let faces = directions.into_iter().filter_map(|form| {
        let mut excess = None;
        for part in parts {
            excess = excess.max(Some(part.maximum(&form)?));
        }
        Some(form.shift(&-&excess?))
    });
    minimise(Domain::Rationals, &[], to_atoms(&equations, faces))
}

fn to_atoms(equations: &Equations, faces: impl Iterator<Item = Linear>) -> Vec<Atom> {
    let reduced = faces.map(|face| equations.reduce(&face).into_primitive());
    let mut faces: Vec<Linear> = reduced.filter(|face| !face.is_constant()).collect();
    faces.sort_by(|a, b| (a.terms().len(), a).cmp(&(b.terms().len(), b)));
    let equations = equations
        .forms()
        .into_iter()
        .map(|form| Atom::Eq(form).normalised());
    equations.chain(faces.into_iter().map(Atom::Le)).collect()
}

/// The constant and then the coefficients, as coprime integers. `vars` has those of the form.
fn to_vector(vars: &[NumVar], form: &Linear) -> Option<Vector> {
    let (mut vector, form) = (vec![0; 1 + vars.len()], form.primitive());
    vector[0] = form.constant().to_wide()?;
    for (var, factor) in form.terms() {
        vector[1 + vars.partition_point(|it| it < var)] = factor.to_wide()?;
    }
    Some(vector)
}

fn to_form(vars: &[NumVar], vector: &[i128]) -> Linear {
    Linear::new(
        vars.iter()
            .copied()
            .zip(vector[1..].iter().copied().map(Rational::from_wide)),
        Rational::from_wide(vector[0]),
    )
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}
