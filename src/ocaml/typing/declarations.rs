//! Written types, and the declarations of types, exceptions and external values.

use std::rc::Rc;

use super::Typer;
use super::scope::{self, Scope, Source, TypeName, Value};
use crate::ocaml::core::{Behaviour, Constructor, Expr, ExprKind, External, Meaning, Reach};
use crate::ocaml::primitive::Primitive;
use crate::ocaml::types::{BOOL, DeclaredConstructor, EXN, Nature, Node, OPTION, Type, TypeId};
use crate::syntax::ast::{
    self, Arguments, Attribute, ConstructorDeclaration, FieldDeclaration, Label, Name, Path,
    Representation, TypeDeclaration, TypeExpr, TypeExprKind,
};

/// How many abbreviations of one group may each use a later one.
const FORWARD_ABBREVIATIONS: usize = 4;

impl Typer<'_> {
    pub(super) fn written(&mut self, written: &TypeExpr) -> Type {
        let node = match &written.kind {
            TypeExprKind::Any => return self.fresh(),
            TypeExprKind::Unmodelled => return self.doubtful(),
            TypeExprKind::Variable(name) => {
                // It belongs to the whole item, so no inner `let` generalises it.
                let types = &mut self.program.types;
                let entry = self.here.type_variables.entry(name.text.clone());
                return *entry.or_insert_with(|| types.variable(types.level.min(1), false));
            }
            TypeExprKind::Named(path, arguments) => {
                let arguments = arguments.iter().map(|it| self.written(it)).collect();
                return self.type_named(path, arguments);
            }
            TypeExprKind::Polymorphic(names, body) => {
                let outer = self.here.type_variables.clone();
                let ty = self.scoped(|this| {
                    this.abstract_types(names, |it| it.program.types.generic());
                    this.written(body)
                });
                self.here.type_variables = outer;
                return ty;
            }
            TypeExprKind::Tuple(parts) => {
                Node::Tuple(parts.iter().map(|it| self.written(it)).collect())
            }
            TypeExprKind::Arrow(label, parameter, result) => {
                let mut parameter = self.written(parameter);
                if let Label::Optional(_) = label {
                    parameter = self.program.types.named(OPTION, vec![parameter]);
                }
                Node::Arrow(label.clone(), parameter, self.written(result))
            }
        };
        self.program.types.add(node)
    }

    /// Brings each name into scope, with a quote and without.
    pub(super) fn abstract_types(&mut self, names: &[Name], new: fn(&mut Self) -> Type) {
        self.here.is_doubtful = true;
        for name in names {
            let ty = new(self);
            self.here.type_variables.insert(name.text.clone(), ty);
            self.here
                .scope
                .types
                .insert_mut(name.text.clone(), TypeName::Local(ty));
        }
    }

    /// What `read` gives, with all the variables that are new in the types that it lists generalised.
    fn closed<T>(
        &mut self,
        bound: Vec<(&Name, Type)>,
        read: impl FnOnce(&mut Self) -> (T, Vec<Type>),
    ) -> T {
        let bound = bound
            .into_iter()
            .map(|(name, ty)| (name.text.clone(), ty))
            .collect();
        let outer = std::mem::replace(&mut self.here.type_variables, bound);
        let level = std::mem::take(&mut self.program.types.level);
        let (result, types) = self.deeper(read);
        types
            .into_iter()
            .for_each(|it| self.program.types.generalise(it));
        (self.here.type_variables, self.program.types.level) = (outer, level);
        result
    }

    pub(super) fn declare_types(&mut self, recursive: bool, group: &[TypeDeclaration]) -> Scope {
        let mut declared = Scope::default();
        let declare = |it: &TypeDeclaration| {
            let name = format!("{}{}", self.here.prefix, it.name.text);
            let nature = match &it.representation {
                _ if self.here.source == Source::Library && name == "Seq.t" => Nature::Sequence,
                Representation::Record(fields) if fields.iter().all(|it| !it.mutable) => {
                    Nature::Immutable
                }
                Representation::Variant(_) => Nature::Immutable,
                Representation::Record(_) | Representation::Abstract => Nature::Mutable,
            };
            let id = (self.program.types).declare(
                name.into(),
                it.name.span,
                it.parameters.len(),
                nature,
            );
            let is_abstract =
                it.representation == Representation::Abstract && it.manifest.is_none();
            self.program.types.declared_mut(id).is_container =
                self.here.source == Source::Library && is_abstract && !it.parameters.is_empty();
            declared
                .types
                .insert_mut(it.name.text.clone(), TypeName::Declared(id));
            id
        };
        let ids: Vec<TypeId> = group.iter().map(declare).collect();
        let outer = self.here.scope.clone();
        if recursive {
            self.here.scope.include(&declared);
        }
        for _ in 0..group.len().min(FORWARD_ABBREVIATIONS) {
            (group.iter().zip(&ids)).for_each(|(it, id)| self.abbreviate(*id, it));
        }
        for (written, id) in group.iter().zip(&ids) {
            let parameters = self.program.types.declared(*id).parameters.clone();
            let bound = written
                .parameters
                .iter()
                .zip(parameters.iter().copied())
                .collect();
            self.closed(bound, |this| {
                let own = this.program.types.named(*id, parameters.clone());
                let types = match &written.representation {
                    Representation::Abstract => Vec::new(),
                    Representation::Record(fields) => {
                        this.declare_fields(*id, fields, &mut declared)
                    }
                    Representation::Variant(constructors) => {
                        this.declare_variant(*id, own, constructors, &ids, &mut declared)
                    }
                };
                ((), types)
            });
        }
        self.here.scope = outer;
        declared
    }

    /// Gives the type the manifest that is written for it.
    pub(super) fn abbreviate(&mut self, id: TypeId, written: &TypeDeclaration) {
        let parameters = self.program.types.declared(id).parameters.clone();
        let bound = written.parameters.iter().zip(parameters).collect();
        let manifest = self.closed(bound, |this| {
            let manifest = written.manifest.as_ref().map(|it| this.written(it));
            (manifest, manifest.into_iter().collect())
        });
        self.program.types.declared_mut(id).manifest = manifest;
    }

    /// Gives the types of the fields.
    fn declare_fields(
        &mut self,
        id: TypeId,
        fields: &[FieldDeclaration],
        declared: &mut Scope,
    ) -> Vec<Type> {
        // A record that is declared again with `type t = M.t = { … }` is still `M.t`.
        let original = match self
            .program
            .types
            .declared(id)
            .manifest
            .map(|it| self.program.types.node(it))
        {
            Some(Node::Named(original, _))
                if !self.program.types.declared(*original).fields.is_empty() =>
            {
                *original
            }
            _ => id,
        };
        let declare = |field: &FieldDeclaration| {
            let (name, ty) = (
                self.field_id(&field.name.text),
                self.written(&field.written),
            );
            self.program.fields[name.0 as usize].is_mutable |= field.mutable;
            self.program.types.declared_mut(id).fields.push((name, ty));
            let earlier = declared
                .fields
                .get(&field.name.text)
                .map_or(&[][..], |it| it);
            declared.fields.insert_mut(
                field.name.text.clone(),
                [earlier, &[original]].concat().into(),
            );
            ty
        };
        fields.iter().map(declare).collect()
    }

    fn declare_variant(
        &mut self,
        id: TypeId,
        own: Type,
        written: &[ConstructorDeclaration],
        group: &[TypeId],
        declared: &mut Scope,
    ) -> Vec<Type> {
        let mut constructors: Vec<DeclaredConstructor> = (written.iter())
            .map(|it| {
                let constructor = self.tagged(&it.name.text);
                self.declare_constructor(constructor, own, it)
            })
            .collect();
        let types = &mut self.program.types;
        let all: Vec<Type> = (constructors
            .iter()
            .flat_map(|it| it.argument.into_iter().chain([it.result])))
        .collect();
        let arguments = types.add(Node::Tuple(
            constructors.iter().filter_map(|it| it.argument).collect(),
        ));
        let is_recursive = types
            .reachable(arguments)
            .into_iter()
            .any(|it| matches!(types.node(it), Node::Named(other, _) if *other >= group[0]));
        for it in &mut constructors {
            it.constructor.family = is_recursive.then_some(id);
            declared
                .constructors
                .insert_mut(it.name.clone(), Rc::new(it.clone()));
        }
        types.declared_mut(id).constructors = constructors;
        all
    }

    fn declare_constructor(
        &mut self,
        constructor: Constructor,
        own: Type,
        written: &ConstructorDeclaration,
    ) -> DeclaredConstructor {
        let argument = match &written.arguments {
            Arguments::Tuple(parts) if parts.len() < 2 => parts.first().map(|it| self.written(it)),
            Arguments::Tuple(parts) => {
                let parts = parts.iter().map(|it| self.written(it)).collect();
                Some(self.program.types.add(Node::Tuple(parts)))
            }
            Arguments::Record(fields) => {
                let name = &written.name;
                let id =
                    self.program
                        .types
                        .declare(name.text.clone(), name.span, 0, Nature::Uncertain);
                let types = self.declare_fields(id, fields, &mut Scope::default());
                let all = self.program.types.add(Node::Tuple(types));
                let mut variables = self.program.types.reachable(all);
                variables
                    .retain(|it| matches!(self.program.types.node(*it), Node::Variable { .. }));
                self.program.types.declared_mut(id).parameters = variables.clone();
                Some(self.program.types.add(Node::Named(id, variables)))
            }
            Arguments::SameAs(_) => None,
        };
        DeclaredConstructor {
            name: written.name.text.clone(),
            constructor,
            argument,
            result: written.result.as_ref().map_or(own, |it| self.written(it)),
            is_generalised: written.result.is_some()
                || matches!(written.arguments, Arguments::Record(_)),
        }
    }

    /// Exceptions, or the constructors that `extended` gains.
    pub(super) fn declare_extensions(
        &mut self,
        extended: Option<&Path>,
        written: &[ConstructorDeclaration],
    ) -> Scope {
        let mut declared = Scope::default();
        for it in written {
            let constructor = self.closed(Vec::new(), |this| {
                let own = extended.map_or(EXN.plain(), |path| this.type_named(path, Vec::new()));
                let constructor = if let Arguments::SameAs(path) = &it.arguments {
                    let (constructor, argument, result) = this.constructor(path, own);
                    let (name, is_generalised) = (it.name.text.clone(), true);
                    DeclaredConstructor {
                        name,
                        constructor,
                        argument,
                        result,
                        is_generalised,
                    }
                } else {
                    let constructor = Constructor {
                        tag: this.exception_tag(&it.name.text),
                        family: None,
                        sibling: None,
                        is_certain: this.here.reach != Reach::Local && !this.here.is_signature,
                    };
                    this.declare_constructor(constructor, own, it)
                };
                let types = constructor
                    .argument
                    .into_iter()
                    .chain([constructor.result])
                    .collect();
                (constructor, types)
            });
            declared
                .constructors
                .insert_mut(it.name.text.clone(), Rc::new(constructor));
        }
        declared
    }

    /// The scheme of a `val` or an `external`.
    pub(super) fn declared_type(&mut self, written: &TypeExpr) -> Type {
        self.closed(Vec::new(), |this| {
            let ty = this.written(written);
            (ty, vec![ty])
        })
    }

    /// An `external`, or a value of the library.
    pub(super) fn external(
        &mut self,
        name: &Name,
        written: &TypeExpr,
        primitives: &[String],
        attributes: &[Attribute],
    ) -> Value {
        let ty = self.declared_type(written);
        let arity = self.program.types.curried(ty).0.len();
        let known = primitives.first().and_then(|it| self.primitives.get(it));
        let meaning = match known.filter(|it| it.0 == arity) {
            Some((_, meaning)) if attributes.is_empty() => meaning.clone(),
            _ if self.here.source != Source::Library => {
                // What the library says of a C name is known once its module has been read.
                (super::loading::WITH_PRIMITIVES.iter()).for_each(|it| _ = self.library(it));
                let known = primitives.first().and_then(|it| self.primitives.get(it));
                known
                    .filter(|it| it.0 == arity)
                    .map_or_else(Rc::default, |it| it.1.clone())
            }
            _ => self.meaning(ty, primitives.first(), attributes),
        };
        if self.here.source == Source::Library {
            for primitive in primitives {
                self.primitives
                    .entry(primitive.clone())
                    .or_insert((arity, meaning.clone()));
            }
        }
        let name = format!("{}{}", self.here.prefix, name.text).into();
        Value {
            ty,
            meaning: scope::Meaning::External(Rc::new(External {
                name,
                arity,
                meaning,
                callbacks: self.callbacks.clone(),
            })),
            is_doubtful: self.here.is_doubtful,
        }
    }

    /// What the attributes of a library's value say of it.
    fn meaning(
        &mut self,
        ty: Type,
        primitive: Option<&String>,
        attributes: &[Attribute],
    ) -> Rc<Meaning> {
        let mut meaning = Meaning {
            behaviour: match primitive.and_then(|it| Primitive::named(it)) {
                Some(primitive) => Behaviour::Primitive(primitive),
                None => Behaviour::Parametric(ty, Vec::new()),
            },
            ..Meaning::default()
        };
        for Attribute { name, payload } in attributes {
            match (&*name.text, payload, &mut meaning.behaviour) {
                ("requires", Some(payload), _) => {
                    meaning.requires =
                        Some(self.over_arguments(ty, payload, |_| vec![BOOL.plain()]))
                }
                ("ensures", Some(payload), _) => {
                    meaning.ensures =
                        Some(self.over_arguments(ty, payload, |it| vec![it, BOOL.plain()]))
                }
                ("model", Some(payload), _) => {
                    meaning.behaviour =
                        Behaviour::Model(self.over_arguments(ty, payload, |it| vec![it]))
                }
                (
                    "writes",
                    Some(ast::Expr {
                        kind: ast::ExprKind::Numeral(position),
                        ..
                    }),
                    Behaviour::Parametric(_, written),
                ) => {
                    written.extend(position.to_i64().map(|it| it as usize - 1));
                }
                ("same", Some(payload), _) => {
                    let expected = self.doubtful();
                    if let ExprKind::External(other, _) = self.expression(payload, expected).kind {
                        return other.meaning.clone();
                    }
                }
                _ => meaning.behaviour = Behaviour::Unknown,
            }
        }
        Rc::new(meaning)
    }

    /// A function of the arguments of a function of type `ty`, and of what `rest` adds to them.
    fn over_arguments(
        &mut self,
        ty: Type,
        payload: &ast::Expr,
        rest: fn(Type) -> Vec<Type>,
    ) -> Expr {
        self.deeper(|this| {
            let types = &mut this.program.types;
            let instance = types.instantiate(ty);
            let (parameters, result) = types.curried(instance);
            let parts = parameters.into_iter().chain(rest(result)).rev();
            let expected = parts.reduce(|result, parameter| types.arrow(parameter, result));
            this.expression(payload, expected.unwrap_or(instance))
        })
    }
}
