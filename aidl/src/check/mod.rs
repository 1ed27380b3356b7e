//! Holds each construct to the rules of Android's compiler, and gives its part of the model.
//!
//! A part with an error is `None`, and whatever depends on it says nothing more.

mod annotation;
mod checker;
mod cycle;
mod definition;
mod enumeration;
mod field;
mod file;
mod interface;
mod stability;
mod ty;

use self::annotation::Place;
use self::checker::Checker;
use crate::Options;
use crate::constant::Constants;
use crate::diagnostic::Report;
use crate::model::Model;
use crate::resolve::Program;

/// The model, which is whole only if nothing was reported.
pub(crate) fn check(program: &Program, options: &Options, report: &mut Report) -> Model {
    let constants = Constants::fold_all(program, report);
    let mut checker = Checker { program, options, constants, type_annotations: Vec::new(), report };
    for scope in program.types() {
        let place = Place::of(&scope.declaration.kind);
        let annotations = checker.annotations(scope, &scope.declaration.annotations, place);
        checker.type_annotations.push(annotations);
    }
    let types: Vec<_> = program.types().map(|scope| checker.definition(scope)).collect();
    file::check(program, report);
    stability::check(program, options, report);
    cycle::check(program, &types, report);
    Model { types }
}
