//! From the tree of an OCaml file to its [core](super::core): names, types and labels.

mod application;
mod declarations;
mod expressions;
mod formats;
mod functions;
mod items;
mod loading;
mod modules;
mod names;
mod patterns;
mod records;
mod scope;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use loading::{Elaborated, elaborate};

use super::core::{
    Expr, ExprKind, FieldId, Meaning, Pattern, PatternKind, Program, Reach, Site, SiteId, Standing,
    Step, Tag, VarId, Variable,
};
use super::neighbours::Neighbours;
use super::types::{Printer, Type, TypeId};
use crate::diagnostic::{Code, Diagnostic, Sources, Span};
use scope::{Module, Scope, Source};

/// The state of reading one file and those that it uses.
struct Typer<'a> {
    program: Program,
    sources: &'a mut Sources,
    neighbours: &'a Neighbours<'a>,
    diagnostics: Vec<Diagnostic>,
    here: Context,
    /// What every file starts with.
    prelude: Scope,
    /// The modules of other files, by name and by whether they are the library's.
    loaded: FxHashMap<(Arc<str>, bool), Option<Module>>,
    /// The steps of the other files.
    preamble: Vec<Step>,
    field_ids: FxHashMap<Arc<str>, FieldId>,
    tag_ids: FxHashMap<Arc<str>, Tag>,
    /// What the library says of each C name.
    primitives: FxHashMap<String, (usize, Rc<Meaning>)>,
    /// What the library's functor that is being applied has been given.
    callbacks: Vec<Option<VarId>>,
    /// The applications of functors that are being read, from the outermost.
    applications: Vec<Span>,
    /// How many more nodes the bodies of functors and module types may add.
    expansions: usize,
    /// The `with type`s around the signature being read: the module, the equation and its scope.
    equations: Vec<(String, crate::syntax::ast::TypeDeclaration, Scope)>,
}

/// What depends on the place that is being read.
#[derive(Clone)]
struct Context {
    scope: Scope,
    source: Source,
    /// The modules around it, each with a dot after it.
    prefix: String,
    /// What a variable of a structure gets.
    reach: Reach,
    standing: Standing,
    /// A `val` here is a value of an unknown module.
    is_signature: bool,
    /// The variables and the records that the current item has used.
    uses: Vec<VarId>,
    records: Vec<TypeId>,
    /// The `'a`s of the current item.
    type_variables: FxHashMap<Arc<str>, Type>,
    /// The item's types may differ from OCaml's, so no clash in it is reported.
    is_doubtful: bool,
    /// The first clash of the item, which is reported at its end unless it is doubtful.
    clash: Option<Box<Diagnostic>>,
}

impl Typer<'_> {
    fn variable(&mut self, name: Arc<str>, span: Span, ty: Type) -> VarId {
        self.program.variables.push(Variable {
            name,
            span,
            ty,
            reach: Reach::Local,
        });
        VarId(self.program.variables.len() as u32 - 1)
    }

    /// A variable that the program cannot name, as a pattern and as an expression.
    fn temporary(&mut self, span: Span, ty: Type) -> (Pattern, Expr) {
        let variable = self.variable("".into(), span, ty);
        let kind = PatternKind::Bind(variable);
        (
            Pattern { span, kind },
            Expr::new(span, ty, ExprKind::Variable(variable)),
        )
    }

    /// The library's own sites are trusted with the rest of it.
    fn site(&mut self, span: Span, asker: &str) -> Option<SiteId> {
        if self.here.source == Source::Library {
            return None;
        }
        let (sites, standing) = (&mut self.program.sites, self.here.standing);
        let id = *self.program.site_ids.entry(span).or_insert_with(|| {
            sites.push(Site {
                span,
                asker: asker.into(),
                standing,
                is_refutation: asker == "assert false",
                is_applied: !self.applications.is_empty(),
            });
            SiteId(sites.len() as u32 - 1)
        });
        // A functor's body is read again at each application.
        if standing == Standing::Unmodelled && sites[id.0 as usize].standing == Standing::Checked {
            sites[id.0 as usize].standing = standing;
        }
        Some(id)
    }

    fn fresh(&mut self) -> Type {
        self.program.types.fresh()
    }

    /// A type about which OCaml knows more.
    fn doubtful(&mut self) -> Type {
        self.here.is_doubtful = true;
        self.fresh()
    }

    fn expect(&mut self, span: Span, found: Type, expected: Type) {
        if !self.program.types.unify(found, expected) && self.here.clash.is_none() {
            let mut printer = Printer::new(&self.program.types);
            let [found, expected] = [found, expected].map(|it| printer.print(it));
            let label = format!("this is `{found}`, but `{expected}` is expected");
            let report = Diagnostic::new(Code("E0901"), "these types do not match", span, label);
            self.here.clash = Some(Box::new(report));
        }
    }

    /// What `read` gives, with the names that it adds forgotten afterwards.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.here.scope.clone();
        let result = read(self);
        self.here.scope = outer;
        result
    }

    /// What `read` gives one `let` further in.
    fn deeper<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        self.program.types.level += 1;
        let result = read(self);
        self.program.types.level -= 1;
        result
    }
}
