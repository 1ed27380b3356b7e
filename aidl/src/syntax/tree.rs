//! Builds a file's tree from pest's nodes. `declaration`, `member` and `expression` add its parts.

use std::sync::Arc;

use pest::Parser;

use super::ast::{Declaration, Document, Mention, Name};
use super::fault;
use super::grammar::{Children, Grammar, Node, Rule, span};
use super::token::{Token, tokens};
use crate::diagnostic::Diagnostic;
use crate::source::{Source, Span};

/// Past this many, a file is not AIDL and more errors would only bury those of other files.
const MAX_SYNTAX_ERRORS: usize = 50;

/// The two forms of file.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Source,
    /// Many types, each with its package in its name.
    Preprocessed,
}

/// What a file gave.
pub(crate) struct Parsed {
    /// The tree, unless an error leaves its shape in doubt.
    pub(crate) document: Option<Document>,
    pub(crate) errors: Vec<Diagnostic>,
}

impl From<Diagnostic> for Parsed {
    fn from(error: Diagnostic) -> Self {
        Self { document: None, errors: vec![error] }
    }
}

pub(super) struct Builder<'a> {
    pub(super) source: &'a Arc<Source>,
    pub(super) dialect: Dialect,
    pub(super) document: Document,
    /// The positions of the declarations whose bodies are being read, outermost first.
    pub(super) open: Vec<usize>,
    pub(super) errors: Vec<Diagnostic>,
    /// How many of the errors are known to leave the rest of the tree as its author meant it.
    pub(super) slips: usize,
}

impl<'a> Builder<'a> {
    pub(super) fn new(source: &'a Arc<Source>, dialect: Dialect) -> Self {
        let (package, imports, declarations) = Default::default();
        let document = Document { source: Arc::clone(source), package, imports, declarations };
        Self { source, dialect, document, open: Vec::new(), errors: Vec::new(), slips: 0 }
    }

    pub(super) fn document(mut self) -> Parsed {
        let start_of_file = self.source.at(Span::default());
        let nodes = match Grammar::parse(Rule::document, &self.source.text) {
            Ok(nodes) => nodes,
            // The grammar accepts any text, so this is pest running out of stack.
            Err(error) => {
                let message = format!("cannot parse this file: {}", error.variant.message());
                return Diagnostic::new(message).at(start_of_file).into();
            }
        };
        let mut comments_start = 0;
        for node in nodes {
            let span = span(&node);
            match node.as_rule() {
                Rule::top_level => self.top_level(node, comments_start),
                Rule::broken_top_level => self.broken(Rule::top_level, span),
                _ => {}
            }
            comments_start = span.end();
        }
        if self.errors.is_empty() && self.document.declarations.is_empty() {
            let error = Diagnostic::new("this file defines no type").at(start_of_file);
            self.errors
                .push(error.with_help("add an `interface`, `parcelable`, `union` or `enum`"));
        }
        let is_sound = self.errors.len() == self.slips && self.slips < MAX_SYNTAX_ERRORS;
        Parsed { document: is_sound.then_some(self.document), errors: self.errors }
    }

    fn top_level(&mut self, node: Node<'_>, comments_start: usize) {
        let mut children = Children::of(node);
        let annotations = self.annotations(&mut children);
        let Some(node) = children.next() else { return };
        let rule = node.as_rule();
        if !matches!(rule, Rule::package | Rule::import) {
            return self.declaration(node, annotations, comments_start);
        }
        let name = self.path(Children::of(node).required(Rule::path));
        let Document { package, imports, declarations, .. } = &self.document;
        if rule == Rule::import {
            if !declarations.is_empty() {
                self.slip(name.span, "imports must come before the first type");
            }
            self.document.imports.push(name);
        } else if self.dialect == Dialect::Preprocessed {
            self.error(
                name.span,
                "a preprocessed file has no package: each of its names holds its own",
            );
        } else if package.is_some() || !imports.is_empty() || !declarations.is_empty() {
            self.error(name.span, "the package must be stated once, before anything else");
        } else {
            self.document.package = Some(name);
        }
    }

    pub(super) fn error(&mut self, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(message).at(self.source.at(span)));
    }

    /// Reports an error that does not keep the file from being checked further.
    pub(super) fn slip(&mut self, span: Span, message: impl Into<String>) {
        self.error(span, message);
        self.slips += 1;
    }

    /// Reports text that should have matched `rule`.
    pub(super) fn broken(&mut self, rule: Rule, span: Span) {
        if self.errors.len() >= MAX_SYNTAX_ERRORS {
            return;
        }
        self.errors.push(fault::explain(self.source, rule, span.start()));
        // Anything else may have hidden an import or a type, or put members in the wrong one.
        let mut skipped = tokens(&self.source.text[..span.end()], span.start());
        if rule != Rule::top_level && !skipped.any(|(token, _)| token == Token::Symbol('{')) {
            self.current().lacks_members = true;
            self.slips += 1;
        }
    }

    /// The declaration whose body is being read.
    pub(super) fn current(&mut self) -> &mut Declaration {
        let index = self.open.last().expect("members stand in a body");
        &mut self.document.declarations[*index]
    }

    /// Notes a use of a type's name.
    pub(super) fn mention(&mut self, name: Name) -> Mention {
        let mentions = &mut self.current().mentions;
        mentions.push(name);
        Mention(mentions.len() - 1)
    }

    pub(super) fn name(&self, node: &Node<'_>) -> Name {
        Name { text: node.as_str().to_owned(), span: span(node) }
    }

    pub(super) fn path(&self, node: Node<'_>) -> Name {
        let mut path = Name { text: String::with_capacity(32), span: span(&node) };
        for part in node.into_inner() {
            if !path.text.is_empty() {
                path.text.push('.');
            }
            path.text.push_str(part.as_str());
            path.span = path.span.to(span(&part));
        }
        path
    }
}
