//! Folds constant expressions to the values that Android's compiler gives them.

mod convert;
mod folded;
mod literal;
mod operator;

use std::collections::HashMap;

pub(crate) use folded::{Folded, Operand, Width};

use crate::diagnostic::{Diagnostic, Report, wording};
use crate::graph::Graph;
use crate::limits::MAX_COPIED_TEXT_BYTES;
use crate::model::TypeId;
use crate::resolve::{Program, Scope, Target};
use crate::source::Span;
use crate::syntax::ast::{Binary, Expression, Name, Reference, Term};

/// The values of all constants and enumerators, each folded in the scope that defines it.
pub(crate) struct Constants<'a> {
    program: &'a Program,
    /// The members of each type stand together, in source order.
    slots: Vec<Slot<'a>>,
    first_slots: Vec<usize>,
    by_name: HashMap<(TypeId, &'a str), usize>,
    copied_text_bytes: usize,
}

struct Slot<'a> {
    owner: TypeId,
    name: &'a Name,
    /// An enumerator without one follows the slot before it.
    expression: Option<&'a Expression>,
    /// `None` until it is folded, and for good if that fails.
    value: Option<Operand>,
}

impl<'a> Constants<'a> {
    pub(crate) fn fold_all(program: &'a Program, report: &mut Report) -> Self {
        let (slots, first_slots, by_name) = Default::default();
        let mut constants = Self { program, slots, first_slots, by_name, copied_text_bytes: 0 };
        for scope in program.types() {
            constants.first_slots.push(constants.slots.len());
            for (name, expression) in members(scope) {
                constants.by_name.entry((scope.id, &name.text)).or_insert(constants.slots.len());
                constants.slots.push(Slot { owner: scope.id, name, expression, value: None });
            }
        }
        let references = constants.references();
        let components = references.components();
        report.extend(
            references.cycles(&components, |_| true).iter().map(|cycle| constants.cycle(cycle)),
        );
        for slot in components.order {
            constants.slots[slot].value = constants.fold_slot(slot, report);
        }
        constants
    }

    /// The value of a type's constant or enumerator at this position, unless it had an error.
    pub(crate) fn member(&self, owner: TypeId, position: usize) -> Option<&Operand> {
        self.slots[self.first_slots[owner.index()] + position].value.as_ref()
    }

    fn references(&self) -> Graph<Span> {
        let mut graph = Graph::new(self.slots.len());
        for (from, slot) in self.slots.iter().enumerate() {
            if let Some(previous) = self.previous(from) {
                graph.add(from, previous, slot.name.span);
            }
            for (term, span) in slot.expression.iter().flat_map(|expression| &expression.terms) {
                if let Term::Reference(reference) = term
                    && let Target::Type(owner) = owner(self.program.get(slot.owner), reference)
                    && let Some(to) = self.by_name.get(&(owner, &reference.member.text))
                {
                    graph.add(from, *to, *span);
                }
            }
        }
        graph
    }

    /// As in Android's compiler it is found by name, so of two enumerators alike it is the first.
    fn previous(&self, slot: usize) -> Option<usize> {
        let Slot { owner, expression: None, .. } = self.slots[slot] else { return None };
        let before = self.slots[self.first_slots[owner.index()]..slot].last()?;
        self.by_name.get(&(owner, before.name.text.as_str())).copied()
    }

    fn cycle(&self, cycle: &[(usize, &Span)]) -> Diagnostic {
        let (first, span) = (&self.slots[cycle[0].0], *cycle[0].1);
        let name = |slot: &Slot<'_>| match self.program.get(slot.owner) {
            owner if owner.id == first.owner => slot.name.text.clone(),
            owner => format!("{}.{}", owner.name(), slot.name.text),
        };
        let slots = cycle.iter().map(|(slot, _)| &self.slots[*slot]);
        let error =
            Diagnostic::new(format!("the value of `{}` depends on itself", first.name.text))
                .at(self.program.get(first.owner).at(span))
                .with_note(format!(
                    "the cycle is {}",
                    wording::cycle(&slots.clone().map(name).collect::<Vec<_>>())
                ));
        match slots.clone().find(|slot| slot.expression.is_none()) {
            Some(slot) => error
                .with_note(format!("`{}` is one more than the enumerator before it", name(slot))),
            None => error,
        }
    }

    fn fold_slot(&mut self, slot: usize, report: &mut Report) -> Option<Operand> {
        let Slot { owner, name, expression, .. } = self.slots[slot];
        let scope = self.program.get(owner);
        let value = match (expression, self.previous(slot)) {
            (Some(expression), _) => return self.fold(scope, expression, report),
            (None, None) => Folded::Integer(Width::Byte, 0),
            (None, Some(previous)) => {
                // Anything else is no enumerator's value, and has an error of its own.
                let Folded::Integer(width, value) = self.slots[previous].value.as_ref()?.value
                else {
                    return None;
                };
                let next = operator::binary(
                    Binary::Add,
                    "+",
                    Folded::Integer(width, value),
                    Folded::Integer(Width::Byte, 1),
                );
                let label = "one more than the enumerator before it";
                report
                    .keep(next.map_err(|error| error.at(scope.at(name.span)).with_label(label)))?
            }
        };
        Some(Operand::new(value, name.span))
    }

    /// The value of an expression in `scope`, or `None` once its errors are reported.
    pub(crate) fn fold(
        &mut self,
        scope: Scope<'_>,
        expression: &Expression,
        report: &mut Report,
    ) -> Option<Operand> {
        let mut stack: Vec<Option<Operand>> = Vec::new();
        for &(ref term, span) in &expression.terms {
            let symbol = scope.source.slice(span);
            let mut keep = |result: Result<Folded, Diagnostic>, span| {
                report
                    .keep(result.map_err(|error| error.at(scope.at(span))))
                    .map(|value| Operand::new(value, span))
            };
            let operand = match term {
                Term::Literal(kind) => keep(literal::value(*kind, scope.source, span), span),
                Term::Reference(reference) => self.follow(scope, reference, span, report),
                Term::Group => stack.pop()?.map(|inner| Operand { span, ..inner }),
                Term::Array(count) => {
                    let elements: Option<Vec<_>> = stack.drain(stack.len() - count..).collect();
                    elements.map(|elements| Operand::new(Folded::Array(elements), span))
                }
                Term::Unary(operator) => stack.pop()?.and_then(|operand| {
                    keep(operator::unary(*operator, symbol, operand.value), span.to(operand.span))
                }),
                Term::Binary(operator) => {
                    stack.pop()?.zip(stack.pop()?).and_then(|(right, left)| {
                        keep(
                            operator::binary(*operator, symbol, left.value, right.value),
                            left.span.to(right.span),
                        )
                    })
                }
            };
            stack.push(operand);
        }
        stack.pop()?
    }

    fn follow(
        &mut self,
        scope: Scope<'_>,
        reference: &Reference,
        span: Span,
        report: &mut Report,
    ) -> Option<Operand> {
        let name = &reference.member;
        let mut fail = |error: Diagnostic| {
            report.push(error.at(scope.at(span)));
            None
        };
        let owner = match owner(scope, reference) {
            Target::Type(owner) => self.program.get(owner),
            Target::Builtin(_) => return fail(Diagnostic::new("a built-in type has no constants")),
            Target::Missing => return None,
        };
        let Some(&slot) = self.by_name.get(&(owner.id, &name.text)) else {
            if !owner.declaration.lacks_members {
                report.push(self.unknown(owner, reference, report).at(scope.at(name.span)));
            }
            return None;
        };
        let value = match &self.slots[slot].value.as_ref()?.value {
            Folded::Float(_) => {
                let error =
                    Diagnostic::new("a floating-point constant cannot be used in another value");
                return fail(error.with_help("write the number itself"));
            }
            // No constant may be an array, and that has an error of its own.
            Folded::Array(_) => return None,
            Folded::Text(text) => {
                self.copied_text_bytes = self.copied_text_bytes.saturating_add(text.len());
                if self.copied_text_bytes > MAX_COPIED_TEXT_BYTES {
                    let limit = MAX_COPIED_TEXT_BYTES >> 20;
                    let is_first = self.copied_text_bytes - text.len() <= MAX_COPIED_TEXT_BYTES;
                    let message =
                        format!("string constants expand to more than the limit of {limit} MiB");
                    return if is_first { fail(Diagnostic::new(message)) } else { None };
                }
                Folded::Text(text.clone())
            }
            scalar => scalar.clone(),
        };
        Some(Operand { value, span, member: Some(name.span) })
    }

    fn unknown(&self, owner: Scope<'_>, reference: &Reference, report: &Report) -> Diagnostic {
        let name = reference.member.text.as_str();
        let noun = if owner.declaration.kind.is_enum() { "enumerator" } else { "constant" };
        let error = Diagnostic::new(format!("`{}` has no {noun} `{name}`", owner.name()));
        if !report.wants_suggestions() {
            return error;
        }
        let mut nearby = owner.lineage().chain(owner.uses().map(|(used, _)| used));
        let elsewhere = nearby.find(|scope| {
            reference.owner.is_none() && self.by_name.contains_key(&(scope.id, name))
        });
        error.with_any_help(match elsewhere {
            Some(scope) => Some(format!(
                "write `{}.{name}`: a bare name is looked for in its own type only",
                scope.name()
            )),
            None if name == "null" => Some(
                "AIDL has no `null`: a `@nullable` field without a default starts as null".into(),
            ),
            None => wording::did_you_mean(name, members(owner).map(|(name, _)| name.text.as_str())),
        })
    }
}

/// A type has constants or enumerators, never both.
fn members<'a>(scope: Scope<'a>) -> impl Iterator<Item = (&'a Name, Option<&'a Expression>)> {
    let constants =
        scope.declaration.constants.iter().map(|member| (&member.name, member.value.as_ref()));
    constants.chain(
        scope.declaration.enumerators.iter().map(|member| (&member.name, member.value.as_ref())),
    )
}

fn owner(scope: Scope<'_>, reference: &Reference) -> Target {
    reference.owner.map_or(Target::Type(scope.id), |mention| scope.target(mention))
}
