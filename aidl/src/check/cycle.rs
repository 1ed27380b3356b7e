//! The rules against types that go round in a circle.

use crate::diagnostic::{Diagnostic, Report, wording};
use crate::graph::Graph;
use crate::model::{Definition, Location, Origin, TypeId, TypeKind};
use crate::resolve::{Program, Scope};

const HEADER_ORDER: &str =
    "Android's C++ backends must define a nested type before it is used, so AIDL forbids this";

pub(super) fn check(program: &Program, types: &[Definition], report: &mut Report) {
    containment(types, report);
    nested_types(program, report);
}

/// A parcelable that holds itself would be infinitely large.
fn containment(types: &[Definition], report: &mut Report) {
    let mut graph = Graph::new(types.len());
    for ty in types {
        for field in ty.fields().iter().filter(|field| !field.ty.is_on_heap()) {
            if let TypeKind::Named(held) = &field.ty.kind {
                graph.add(ty.id.index(), held.id.index(), field);
            }
        }
    }
    for cycle in graph.cycles(&graph.components(), |_| true) {
        let names: Vec<_> =
            cycle.iter().map(|(ty, field)| format!("{}.{}", types[*ty].name, field.name)).collect();
        let (ty, field) = cycle[0];
        let error = Diagnostic::new(format!("`{}` contains itself", types[ty].name))
            .with_note(format!("the cycle is {}", wording::cycle(&names)))
            .with_help("mark a field on the way `@nullable(heap=true)`");
        report.push(error.at(field.location.clone()));
    }
}

/// A use of one type by another, seen as an edge between the two that first enclose them apart.
struct Use {
    at: Location,
    forbidden: bool,
}

/// Types nested side by side may not use each other in a circle, and a circle between files may not
/// pass through a nested type.
fn nested_types(program: &Program, report: &mut Report) {
    let mut graph = Graph::new(program.types().len());
    for scope in program.types() {
        for (used, span) in scope.uses() {
            let (users, useds) = (ancestry(scope), ancestry(used));
            if let Some((from, to)) = users.iter().zip(&useds).find(|(from, to)| from != to) {
                let forbidden = used.parent().is_some() && used.origin == Origin::Input;
                graph.add(from.index(), to.index(), Use { at: scope.at(span), forbidden });
            }
        }
    }
    for cycle in graph.cycles(&graph.components(), |edge| edge.forbidden) {
        let names: Vec<_> = cycle.iter().map(|(ty, _)| program.get(TypeId(*ty)).name()).collect();
        let error = Diagnostic::new("a nested type is part of a cycle of uses")
            .with_note(format!("the cycle is {}", wording::cycle(&names)))
            .with_note(HEADER_ORDER)
            .with_help("move the nested type to a file of its own");
        report.push(error.at(cycle[0].1.at.clone()));
    }
}

/// The types that enclose this one and then itself, outermost first.
fn ancestry(scope: Scope<'_>) -> Vec<TypeId> {
    let mut ids: Vec<_> = scope.lineage().map(|scope| scope.id).collect();
    ids.reverse();
    ids
}
