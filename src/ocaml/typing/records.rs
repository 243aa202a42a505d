//! Records and their fields. The expected type chooses among records that share a field's name.

use super::Typer;
use crate::diagnostic::Span;
use crate::ocaml::core::{Expr, ExprKind, FieldId, Standing};
use crate::ocaml::types::{Nature, Node, Type, TypeId, UNIT};
use crate::syntax::ast::{self, Path};

impl Typer<'_> {
    /// The record that has the fields, and each of them with its type.
    pub(super) fn record_type<'p>(
        &mut self,
        span: Span,
        paths: impl Iterator<Item = &'p Path> + Clone,
        expected: Type,
    ) -> Option<(TypeId, Vec<(FieldId, Type)>)> {
        let wanted: Vec<FieldId> = paths
            .clone()
            .map(|it| self.field_id(&it.name.text))
            .collect();
        let qualified = paths
            .clone()
            .find(|it| it.module.is_some())
            .or(paths.clone().next())?;
        let mut candidates = self
            .look_up(qualified, |it| &it.fields)
            .map_or(Vec::new(), |it| it.to_vec());
        let types = &mut self.program.types;
        let stated = match types.node(expected) {
            Node::Named(id, _) if !types.declared(*id).fields.is_empty() => Some(*id),
            _ => None,
        };
        candidates.extend(stated);
        candidates.retain(|id| {
            wanted
                .iter()
                .all(|it| types.declared(*id).fields.iter().any(|own| own.0 == *it))
        });
        let is_whole =
            |id: &&TypeId| wanted.len() > 1 && types.declared(**id).fields.len() == wanted.len();
        let id = (candidates.last().filter(|it| Some(**it) == stated))
            .or(candidates.iter().rfind(is_whole))
            .or(candidates.last())
            .copied();
        if stated.is_none()
            && candidates.len() != 1
            && std::mem::replace(&mut self.here.is_doubtful, true)
        {
            (candidates.iter()).for_each(|it| types.declared_mut(*it).nature = Nature::Uncertain);
        }
        let id = id?;
        self.here.records.push(id);
        let parameters = types.declared(id).parameters.clone();
        let arguments: Vec<Type> = parameters.iter().map(|_| types.fresh()).collect();
        let own = types.named(id, arguments.clone());
        let copies = &mut parameters.into_iter().zip(arguments).collect();
        let fields = wanted.iter().filter_map(|field| {
            let declared = types
                .declared(id)
                .fields
                .iter()
                .find(|it| it.0 == *field)?
                .1;
            Some((*field, types.copy(declared, copies)))
        });
        let fields = fields.collect();
        // A field may be polymorphic.
        self.here.is_doubtful |= copies.keys().filter(|it| types.is_generic(**it)).count()
            > types.declared(id).parameters.len();
        self.expect(span, own, expected);
        Some((id, fields))
    }

    pub(super) fn record(
        &mut self,
        span: Span,
        base: Option<&ast::Expr>,
        written: &[(Path, ast::Expr)],
        expected: Type,
    ) -> ExprKind {
        let base = base.map(|it| self.inferred(it));
        let paths = written.iter().map(|it| &it.0);
        // The new record may have other type arguments than the old one.
        if let Some(Node::Named(id, _)) = base.as_ref().map(|it| self.program.types.node(it.ty)) {
            let similar = self.program.types.named(*id, Vec::new());
            self.program.types.unify(similar, expected);
        }
        let Some((record, declared)) = self.record_type(span, paths, expected) else {
            let parts = written
                .iter()
                .map(|it| self.inferred(&it.1))
                .collect::<Vec<_>>();
            return self.unknown_call(span, base.into_iter().chain(parts).collect());
        };
        self.note_write(record);
        let mut fields: Vec<FieldId> = declared.iter().map(|it| it.0).collect();
        let mut values: Vec<Expr> = (written.iter().zip(declared))
            .map(|(it, (_, ty))| self.expression(&it.1, ty))
            .collect();
        let Some(base) = base else {
            return ExprKind::Record(record, fields, values);
        };
        let (pattern, old) = self.temporary(base.span, base.ty);
        let types = &mut self.program.types;
        let declared = types.declared(record).clone();
        let (old_copies, new_copies) = (&mut Default::default(), &mut Default::default());
        let own = types.named(record, declared.parameters);
        for (ty, copies) in [(base.ty, &mut *old_copies), (expected, &mut *new_copies)] {
            let instance = types.copy(own, copies);
            types.unify(instance, ty);
        }
        for (field, ty) in declared.fields {
            if let (false, ExprKind::Variable(variable)) = (fields.contains(&field), &old.kind) {
                let (before, after) = (types.copy(ty, old_copies), types.copy(ty, new_copies));
                types.unify(before, after);
                let old = Box::new(Expr::new(span, base.ty, ExprKind::Variable(*variable)));
                fields.push(field);
                values.push(Expr::new(span, after, ExprKind::Field(old, record, field)));
            }
        }
        let built = Expr::new(span, expected, ExprKind::Record(record, fields, values));
        ExprKind::Let(Box::new(pattern), Box::new(base), Box::new(built))
    }

    /// A record that is built or written where that is not followed has no invariant.
    fn note_write(&mut self, record: TypeId) {
        if self.here.standing == Standing::Unmodelled {
            self.program.types.declared_mut(record).nature = Nature::Uncertain;
        }
    }

    /// `record.field`, or with a value `record.field <- value`.
    pub(super) fn field(
        &mut self,
        span: Span,
        record: &ast::Expr,
        path: &Path,
        value: Option<&ast::Expr>,
        expected: Type,
    ) -> ExprKind {
        let record = self.inferred(record);
        let found = self.record_type(record.span, [path].into_iter(), record.ty);
        match (
            found.and_then(|(id, fields)| Some((id, *fields.first()?))),
            value,
        ) {
            (Some((id, (field, ty))), None) => {
                self.expect(span, ty, expected);
                ExprKind::Field(Box::new(record), id, field)
            }
            (Some((id, (field, ty))), Some(value)) => {
                let value = self.expression(value, ty);
                self.expect(span, UNIT.plain(), expected);
                self.program.fields[field.0 as usize].is_mutable = true;
                self.note_write(id);
                ExprKind::SetField(Box::new([record, value]), id, field)
            }
            (None, value) => {
                let value = value.map(|it| self.inferred(it));
                self.unknown_call(span, [record].into_iter().chain(value).collect())
            }
        }
    }
}
