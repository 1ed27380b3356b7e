//! The tree of an interface, a parcelable, a union or an enum.

use super::Dialect;
use super::ast::{Annotation, Declaration, Enumerator, Kind, Name};
use super::grammar::{Children, Node, Rule, span};
use super::tree::Builder;
use crate::diagnostic::Diagnostic;
use crate::model::Declared;
use crate::source::Span;

impl Builder<'_> {
    pub(super) fn declaration(
        &mut self,
        node: Node<'_>,
        annotations: Vec<Annotation>,
        comments_start: usize,
    ) {
        let rule = node.as_rule();
        let mut children = Children::of(node);
        let oneway = children.optional(Rule::oneway);
        let name = self.path(children.required(Rule::path));
        let parameters =
            children.optional(Rule::type_parameters).into_iter().flat_map(Children::of);
        let parameters = parameters.filter(|node| node.as_rule() == Rule::name);
        let type_parameters = parameters.map(|node| self.name(&node)).collect();
        let body = children.optional(Rule::body).or_else(|| children.optional(Rule::enum_body));
        let kind = match rule {
            Rule::interface => Kind::Interface { oneway: oneway.is_some() },
            Rule::union => Kind::Union,
            Rule::enumeration => Kind::Enum,
            _ if body.is_some() => Kind::Parcelable,
            _ => Kind::Declared(self.headers(children)),
        };

        if let (Some(oneway), None) = (oneway, &body) {
            self.slip(span(&oneway), "an interface without a body cannot be `oneway`");
        }
        let may_be_dotted = kind.is_declared() || self.dialect == Dialect::Preprocessed;
        if name.text.contains('.') && !may_be_dotted {
            let error = Diagnostic::new("the name of a type cannot hold dots")
                .at(self.source.at(name.span));
            self.errors.push(
                error.with_help(
                    "state the package in a `package` line, or nest the type in another",
                ),
            );
        }

        let comments = Span::new(comments_start, name.span.start());
        let index = self.add(Declaration {
            kind,
            name,
            comments,
            annotations,
            type_parameters,
            ..Default::default()
        });
        self.open.push(index);
        if let Some(body) = body {
            self.body(body);
        }
        self.add_union_tag(index);
        self.open.pop();
    }

    fn headers(&mut self, children: Children<'_>) -> Declared {
        let mut declared = Declared::default();
        for header in children.filter(|node| node.as_rule() == Rule::header) {
            let mut parts = Children::of(header);
            let slot = match parts.required(Rule::header_keyword).as_str() {
                "cpp_header" => &mut declared.cpp_header,
                "ndk_header" => &mut declared.ndk_header,
                _ => &mut declared.rust_type,
            };
            let string = parts.required(Rule::string);
            let text = &string.as_str()[1..string.as_str().len() - 1];
            if let Some(message) = self.source.undecodable(span(&string)) {
                self.slip(span(&string), message);
            }
            *slot = (!text.is_empty()).then(|| text.to_owned());
        }
        declared
    }

    /// Gives a declaration its place in the file and its qualified name.
    fn add(&mut self, mut new: Declaration) -> usize {
        let index = self.document.declarations.len();
        let name = &new.name.text;
        new.parent = self.open.last().copied();
        new.outermost = self.open.first().copied().unwrap_or(index);
        (new.package, new.qualified_name) = if new.parent.is_some() {
            let parent = self.current();
            parent.nested.entry(name.clone()).or_insert(index);
            (parent.package.clone(), format!("{}.{name}", parent.qualified_name))
        } else if let Some(package) = &self.document.package {
            (package.text.clone(), format!("{}.{name}", package.text))
        } else {
            (package_within(name, &new.kind), name.clone())
        };
        self.document.declarations.push(new);
        index
    }

    fn body(&mut self, node: Node<'_>) {
        let mut children = Children::of(node);
        let opening = span(&children.required(Rule::open_brace));
        let mut comments_start = opening.end();
        for node in children {
            let span = span(&node);
            match node.as_rule() {
                Rule::member => self.member(node, comments_start),
                Rule::enumerator => self.enumerator(node, comments_start),
                Rule::broken_member => self.broken(Rule::member, span),
                Rule::broken_enumerator => self.broken(Rule::enumerator, span),
                // After an earlier fault, recovery may well have swallowed the brace.
                Rule::unclosed if !self.errors.is_empty() => self.slips = 0,
                Rule::unclosed => {
                    let error =
                        Diagnostic::new("this `{` is never closed").at(self.source.at(opening));
                    self.errors.push(error.with_help("add `}` at the end of the type"));
                }
                _ => {}
            }
            comments_start = span.end();
        }
    }

    fn enumerator(&mut self, node: Node<'_>, comments_start: usize) {
        let mut children = Children::of(node);
        let name = self.name(&children.required(Rule::name));
        let value = children.later(Rule::expression).map(|node| self.expression(node));
        let comments = Span::new(comments_start, name.span.start());
        self.current().enumerators.push(Enumerator { comments, name, value });
    }

    /// Every union has a nested enum `Tag` that numbers its fields.
    fn add_union_tag(&mut self, index: usize) {
        let union = &self.document.declarations[index];
        if union.kind != Kind::Union || union.fields.is_empty() && !union.lacks_members {
            return;
        }
        let enumerators = union.fields.iter();
        let enumerators = enumerators
            .map(|field| Enumerator {
                comments: field.comments,
                name: field.name.clone(),
                value: None,
            })
            .collect();
        let name = Name { text: "Tag".into(), span: union.name.span };
        let (kind, lacks_members) = (Kind::UnionTag, union.lacks_members);
        self.add(Declaration { kind, name, enumerators, lacks_members, ..Default::default() });
    }
}

/// The package in a name that is written in full. `a.b.Outer.Inner` does not say where its package
/// ends, so a declared parcelable is taken to follow Java's custom.
fn package_within(name: &str, kind: &Kind) -> String {
    let Some((outer, _)) = name.rsplit_once('.') else { return String::new() };
    let is_package = |part: &&str| !kind.is_declared() || !part.starts_with(char::is_uppercase);
    outer.split('.').take_while(is_package).collect::<Vec<_>>().join(".")
}
