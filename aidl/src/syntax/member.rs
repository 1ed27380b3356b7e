//! The trees of methods, fields and constants, and of the types and annotations in them.

use super::ast::{Annotation, Argument, Method, Name, Type, Variable};
use super::grammar::{Children, Node, Rule, span};
use super::tree::Builder;
use crate::diagnostic::Diagnostic;
use crate::model::Direction;
use crate::source::Span;

impl Builder<'_> {
    pub(super) fn member(&mut self, node: Node<'_>, comments_start: usize) {
        let mut children = Children::of(node);
        let annotations = self.annotations(&mut children);
        let oneway = children.optional(Rule::oneway);
        let constant = children.optional(Rule::constant);
        let is_constant = constant.is_some();
        if let Some(constant) = constant {
            children = Children::of(constant);
            children.required(Rule::const_keyword);
        }
        let Some(first) = children.next() else { return };
        if first.as_rule() != Rule::ty {
            return self.declaration(first, annotations, comments_start);
        }

        let mut ty = self.ty(first);
        ty.annotations.splice(..0, annotations);
        let name = self.name(&children.required(Rule::name));
        let comments = Span::new(comments_start, name.span.start());
        if let Some(method) = children.optional(Rule::method) {
            let (arguments, id) = self.arguments_and_id(method);
            let method =
                Method { comments, oneway: oneway.is_some(), result: ty, name, arguments, id };
            return self.current().methods.push(method);
        }
        if let Some(oneway) = oneway {
            self.slip(span(&oneway), "only a method or an interface can be `oneway`");
        }
        let value = children.later(Rule::expression).map(|node| self.expression(node));
        let declaration = self.current();
        let list = if is_constant { &mut declaration.constants } else { &mut declaration.fields };
        list.push(Variable { comments, ty, name, value });
    }

    fn arguments_and_id(&mut self, method: Node<'_>) -> (Vec<Argument>, Option<Span>) {
        let (mut arguments, mut id) = (Vec::new(), None);
        for node in Children::of(method) {
            match node.as_rule() {
                Rule::argument => arguments.push(self.argument(node)),
                Rule::method_id => id = Some(span(&node)),
                _ => {}
            }
        }
        (arguments, id)
    }

    fn argument(&mut self, node: Node<'_>) -> Argument {
        let mut children = Children::of(node);
        let direction = children.optional(Rule::direction).map(|node| match node.as_str() {
            "in" => (Direction::In, span(&node)),
            "out" => (Direction::Out, span(&node)),
            _ => (Direction::InOut, span(&node)),
        });
        let ty = self.ty(children.required(Rule::ty));
        Argument { direction, ty, name: self.name(&children.required(Rule::name)) }
    }

    fn ty(&mut self, node: Node<'_>) -> Type {
        let mut children = Children::of(node);
        let annotations = self.annotations(&mut children);
        let path = self.path(children.required(Rule::path));
        let (arguments, dimensions) = Default::default();
        let mut ty =
            Type { annotations, span: path.span, name: self.mention(path), arguments, dimensions };
        for node in children {
            ty.span = ty.span.to(span(&node));
            match node.as_rule() {
                Rule::ty => ty.arguments.push(self.ty(node)),
                Rule::dimension => {
                    let mut parts = Children::of(node);
                    if let Some(misplaced) = self.annotations(&mut parts).first() {
                        let error = Diagnostic::new("an annotation cannot stand before `[`");
                        let error = error.at(self.source.at(misplaced.name.span));
                        self.errors.push(error.with_help("move it before the type"));
                    }
                    ty.dimensions
                        .push(parts.optional(Rule::expression).map(|node| self.expression(node)));
                }
                _ => {}
            }
        }
        ty
    }

    pub(super) fn annotations(&mut self, children: &mut Children<'_>) -> Vec<Annotation> {
        std::iter::from_fn(|| children.optional(Rule::annotation))
            .map(|node| self.annotation(node))
            .collect()
    }

    fn annotation(&mut self, node: Node<'_>) -> Annotation {
        let mut children = Children::of(node);
        let mut name = self.name(&children.required(Rule::annotation_name));
        name.text.remove(0);
        let mut parameters = Vec::new();
        for node in children {
            let (name, value) = match node.as_rule() {
                Rule::expression => (Name { text: "value".into(), span: span(&node) }, node),
                Rule::parameter => {
                    let mut parts = Children::of(node);
                    (self.name(&parts.required(Rule::name)), parts.required(Rule::expression))
                }
                _ => continue,
            };
            match value.clone().into_inner().flatten().find(|node| node.as_rule() == Rule::name) {
                Some(reference) => {
                    let error =
                        Diagnostic::new("an annotation's parameter cannot refer to a constant");
                    let error = error.at(self.source.at(span(&reference)));
                    self.errors.push(error.with_help("write the value itself"));
                }
                None => parameters.push((name, self.expression(value))),
            }
        }
        Annotation { name, parameters }
    }
}
