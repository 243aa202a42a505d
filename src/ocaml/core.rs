//! The core of an OCaml program: names are resolved, modules are flattened, and every argument
//! is positional.

use std::rc::Rc;
use std::sync::Arc;

use super::primitive::Primitive;
pub use super::types::{CONTENTS, Constructor, ERROR, FieldId, NONE, OK, SOME, Tag};
use super::types::{Type, TypeId, Types};
use crate::diagnostic::{FileId, Span};
use crate::syntax::ast::Direction;

/// A file with the files that it uses.
#[derive(Default)]
pub struct Program {
    /// Those of other files come first.
    pub steps: Vec<Step>,
    pub variables: Vec<Variable>,
    pub sites: Vec<Site>,
    pub site_ids: std::collections::BTreeMap<Span, SiteId>,
    pub fields: Vec<Field>,
    /// The name of each constructor, by its tag.
    pub tags: rustc_hash::FxHashMap<Tag, Arc<str>>,
    pub types: Types,
    /// The file that is being checked.
    pub file: FileId,
    pub numbers: Numbers,
    /// It has a `.mli` file.
    pub has_interface: bool,
    /// The files of the library's signatures.
    pub library: Vec<FileId>,
}

/// What an `int` is taken to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbers {
    #[default]
    Unbounded,
    /// It has 63 bits.
    Machine,
}

impl Numbers {
    pub fn of(overflow: bool) -> Numbers {
        if overflow {
            Numbers::Machine
        } else {
            Numbers::Unbounded
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SiteId(pub u32);

pub struct Variable {
    /// With the modules around it, if it is global.
    pub name: Arc<str>,
    pub span: Span,
    pub ty: Type,
    pub reach: Reach,
}

/// Who can use a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Local,
    /// It is global, but shadowed or left out of a signature.
    Hidden,
    Exported,
    /// It comes from applying a functor, whose own definition stands for it in the output.
    Copied,
}

pub struct Field {
    pub name: Arc<str>,
    /// Whether any field of this name is.
    pub is_mutable: bool,
}

/// A place where OCaml makes a check, or trusts the program to need none.
#[derive(Clone, Debug)]
pub struct Site {
    pub span: Span,
    /// What asks for something there, such as `Array.get` or `assert`.
    pub asker: Arc<str>,
    pub standing: Standing,
    /// It is an `assert false`.
    pub is_refutation: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Checked,
    Trusted,
    /// It is inside a construct that is not modelled.
    Unmodelled,
}

/// One thing that happens when the program is loaded.
pub struct Step {
    pub kind: StepKind,
    /// The global variables that it uses.
    pub uses: Vec<VarId>,
    /// The types of the records that it builds, reads or writes.
    pub records: Vec<TypeId>,
}

pub enum StepKind {
    Bind(Pattern, Expr),
    Recursive(Rc<Group>),
    /// The body of a functor, for any argument.
    Functor(Vec<Step>),
    /// A value of a functor's parameter.
    Given(VarId),
}

/// Functions that may call one another.
pub struct Group {
    pub members: Vec<(VarId, Rc<Function>)>,
}

pub struct Function {
    pub span: Span,
    /// One or more.
    pub parameters: Vec<Pattern>,
    pub body: Expr,
}

pub struct Expr {
    pub span: Span,
    pub ty: Type,
    /// A rough size, in which a loop or a call of the program's own function counts for much.
    pub weight: u32,
    pub kind: ExprKind,
}

pub enum ExprKind {
    Variable(VarId),
    External(Rc<External>, Option<SiteId>),
    Number(i64),
    Boolean(bool),
    /// A string, with its bytes unless the file's encoding leaves them in doubt.
    Text(Option<Rc<[u8]>>),
    /// A value of which nothing is known.
    Unknown,
    Tuple(Vec<Expr>),
    Construct(Constructor, Option<Box<Expr>>),
    /// Elements, and the list that they are put before.
    List(Vec<Expr>, Option<Box<Expr>>),
    Array(Vec<Expr>),
    Record(TypeId, Vec<FieldId>, Vec<Expr>),
    Field(Box<Expr>, TypeId, FieldId),
    /// The record and the value.
    SetField(Box<[Expr; 2]>, TypeId, FieldId),
    Function(Rc<Function>),
    /// The function, and then its arguments.
    Apply(Vec<Expr>),
    Let(Box<Pattern>, Box<Expr>, Box<Expr>),
    LetRec(Rc<Group>, Box<Expr>),
    If(Box<[Expr; 3]>),
    Match {
        scrutinee: Box<Expr>,
        /// `None` for a `try`.
        cases: Option<Vec<Case>>,
        handlers: Vec<Case>,
    },
    While(Box<[Expr; 2]>),
    For {
        counter: Box<Pattern>,
        bounds: Box<[Expr; 2]>,
        direction: Direction,
        body: Box<Expr>,
    },
    Assert(Option<SiteId>, Box<Expr>),
    /// Whatever it needs is taken to hold.
    Trusted(Box<Expr>),
    /// An unknown function applied to these variables, as far as they are in scope.
    Unmodelled(Vec<VarId>),
}

pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone)]
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Clone)]
pub enum PatternKind {
    Any,
    Bind(VarId),
    /// A number or a character between two bounds.
    Between(i64, i64),
    Boolean(bool),
    Text(Option<usize>),
    Tuple(Vec<Pattern>),
    Construct(Constructor, Option<Box<Pattern>>),
    Nil,
    Cons(Box<[Pattern; 2]>),
    Array(Vec<Pattern>),
    Record(TypeId, Vec<(FieldId, Pattern)>),
    Both(Box<[Pattern; 2]>),
    Or(Vec<Pattern>),
    /// It may or may not match, and its parts get unknown values. It runs unknown code if `forces`.
    Unmodelled {
        parts: Vec<Pattern>,
        forces: bool,
    },
}

/// A value of the library, or an `external`, with what is trusted of it.
pub struct External {
    pub name: Arc<str>,
    pub arity: usize,
    pub meaning: Rc<Meaning>,
    /// What the functor that made it was given, and it may call. `None` is an unknown module.
    pub callbacks: Vec<Option<VarId>>,
}

#[derive(Default)]
pub struct Meaning {
    /// A function of the arguments.
    pub requires: Option<Expr>,
    /// A function of the arguments and the result.
    pub ensures: Option<Expr>,
    pub behaviour: Behaviour,
}

#[derive(Default)]
pub enum Behaviour {
    /// It does what its type allows, and writes to the containers among these arguments.
    Parametric(Type, Vec<usize>),
    Primitive(Primitive),
    /// It does what this function does.
    Model(Expr),
    #[default]
    Unknown,
}

impl Program {
    pub fn variable(&self, id: VarId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    /// A place that no report shows, for a call that the program does not make.
    pub fn library_span(&self) -> Span {
        let file = self.library.first().copied().unwrap_or_default();
        Span {
            file,
            start: 0,
            end: 0,
        }
    }

    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id.0 as usize]
    }

    pub fn sites_within(&self, span: Span) -> impl Iterator<Item = SiteId> {
        let sites = self.site_ids.range(
            Span { end: 0, ..span }..Span {
                start: span.end,
                ..span
            },
        );
        sites.filter(move |it| it.0.end <= span.end).map(|it| *it.1)
    }

    /// Whether it matters when the pattern is matched: it reads what can change, or runs code.
    pub fn is_matched_in_time(&self, pattern: &Pattern) -> bool {
        let any = |parts: &[Pattern]| parts.iter().any(|it| self.is_matched_in_time(it));
        match &pattern.kind {
            PatternKind::Array(_) | PatternKind::Unmodelled { forces: true, .. } => true,
            PatternKind::Record(_, fields) => (fields.iter())
                .any(|(field, it)| self.field(*field).is_mutable || self.is_matched_in_time(it)),
            PatternKind::Tuple(parts)
            | PatternKind::Or(parts)
            | PatternKind::Unmodelled { parts, .. } => any(parts),
            PatternKind::Cons(parts) | PatternKind::Both(parts) => any(&parts[..]),
            PatternKind::Construct(_, Some(part)) => self.is_matched_in_time(part),
            _ => false,
        }
    }

    pub fn field(&self, id: FieldId) -> &Field {
        &self.fields[id.0 as usize]
    }
}

/// The weight of anything that should not be copied onto several paths.
pub const HEAVY: u32 = 1_000;

impl Expr {
    pub fn new(span: Span, ty: Type, kind: ExprKind) -> Expr {
        let sum =
            |parts: &[Expr]| (parts.iter()).fold(1_u32, |sum, it| sum.saturating_add(it.weight));
        let weight = match &kind {
            ExprKind::Variable(_) | ExprKind::Number(_) | ExprKind::Boolean(_) => 0,
            ExprKind::Text(_) | ExprKind::Unknown | ExprKind::Construct(_, None) => 0,
            ExprKind::External(external, site) => match external.meaning.behaviour {
                Behaviour::Model(ref model) => model.weight,
                _ => 2 * u32::from(site.is_some()),
            },
            ExprKind::Apply(parts) => match parts[0].kind {
                ExprKind::External(..) => sum(parts),
                _ => HEAVY,
            },
            ExprKind::Tuple(parts) if parts.is_empty() => 0,
            ExprKind::Tuple(parts) | ExprKind::Array(parts) | ExprKind::Record(.., parts) => {
                sum(parts)
            }
            ExprKind::List(parts, rest) => {
                sum(parts).saturating_add(rest.as_ref().map_or(0, |it| it.weight))
            }
            ExprKind::Construct(_, Some(part)) => part.weight,
            ExprKind::Field(part, ..) => part.weight.saturating_add(1),
            ExprKind::Assert(_, part) | ExprKind::Trusted(part) => part.weight.saturating_add(2),
            ExprKind::SetField(parts, ..) => sum(&parts[..]),
            ExprKind::If(parts) => sum(&parts[..]),
            ExprKind::Let(_, value, body) => {
                value.weight.saturating_add(body.weight).saturating_add(1)
            }
            ExprKind::Function(function) => function.body.weight,
            ExprKind::Match {
                scrutinee,
                cases,
                handlers,
            } => (cases.iter().flatten().chain(handlers))
                .flat_map(|it| it.guard.iter().chain([&it.body]))
                .fold(scrutinee.weight, |sum, it| {
                    sum.saturating_add(it.weight).saturating_add(2)
                }),
            ExprKind::LetRec(..) | ExprKind::While(_) | ExprKind::For { .. } => HEAVY,
            ExprKind::Unmodelled(_) => HEAVY,
        };
        Expr {
            span,
            ty,
            weight,
            kind,
        }
    }
}

impl Pattern {
    /// The variables that it binds, in order.
    pub fn variables(&self) -> Vec<VarId> {
        let (mut found, mut pending) = (Vec::new(), vec![self]);
        while let Some(next) = pending.pop() {
            match &next.kind {
                PatternKind::Bind(variable) => found.push(*variable),
                PatternKind::Tuple(parts) | PatternKind::Array(parts) => {
                    pending.extend(parts.iter().rev())
                }
                PatternKind::Unmodelled { parts, .. } => pending.extend(parts.iter().rev()),
                PatternKind::Construct(_, part) => pending.extend(part.as_deref()),
                PatternKind::Cons(parts) | PatternKind::Both(parts) => {
                    pending.extend(parts.iter().rev())
                }
                PatternKind::Record(_, fields) => {
                    pending.extend(fields.iter().rev().map(|it| &it.1))
                }
                PatternKind::Or(alternatives) => pending.extend(alternatives.first()),
                PatternKind::Any | PatternKind::Between(..) | PatternKind::Boolean(_) => {}
                PatternKind::Text(_) | PatternKind::Nil => {}
            }
        }
        found
    }
}
