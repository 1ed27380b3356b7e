//! A file as it is written, before any name is looked up.

use std::collections::HashMap;
use std::sync::Arc;

use crate::model::{Declared, Direction};
use crate::source::{Source, Span};

pub(crate) struct Document {
    pub(crate) source: Arc<Source>,
    pub(crate) package: Option<Name>,
    pub(crate) imports: Vec<Name>,
    /// Every type, each directly followed by those that are nested in it.
    pub(crate) declarations: Vec<Declaration>,
}

impl Document {
    /// The types that are not nested, with their positions.
    pub(crate) fn top_level(&self) -> impl Iterator<Item = (usize, &Declaration)> {
        self.declarations.iter().enumerate().filter(|(_, declaration)| declaration.parent.is_none())
    }
}

/// An identifier, or several joined by dots.
#[derive(Clone, Default)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Default)]
pub(crate) struct Declaration {
    pub(crate) kind: Kind,
    pub(crate) name: Name,
    pub(crate) package: String,
    pub(crate) qualified_name: String,
    /// Positions in [`Document::declarations`].
    pub(crate) parent: Option<usize>,
    pub(crate) outermost: usize,
    pub(crate) nested: HashMap<String, usize>,
    pub(crate) comments: Span,
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) type_parameters: Vec<Name>,
    pub(crate) constants: Vec<Variable>,
    pub(crate) fields: Vec<Variable>,
    pub(crate) methods: Vec<Method>,
    pub(crate) enumerators: Vec<Enumerator>,
    /// Whether some members did not parse, so that nothing follows from one's absence.
    pub(crate) lacks_members: bool,
    /// Every type name in the members above, so that resolving them needs no walk of the tree.
    pub(crate) mentions: Vec<Name>,
}

impl Declaration {
    pub(crate) fn simple_name(&self) -> &str {
        last_part(&self.name.text)
    }
}

/// The `C` of `a.b.C`.
pub(crate) fn last_part(dotted: &str) -> &str {
    dotted.rsplit_once('.').map_or(dotted, |(_, last)| last)
}

#[derive(Clone, Default, PartialEq)]
pub(crate) enum Kind {
    Interface {
        oneway: bool,
    },
    #[default]
    Parcelable,
    Union,
    Enum,
    UnionTag,
    Declared(Declared),
}

impl Kind {
    pub(crate) fn is_enum(&self) -> bool {
        matches!(self, Self::Enum | Self::UnionTag)
    }

    pub(crate) fn is_declared(&self) -> bool {
        matches!(self, Self::Declared(_))
    }

    pub(crate) fn has_fields(&self) -> bool {
        matches!(self, Self::Parcelable | Self::Union)
    }

    pub(crate) fn is_parcelable(&self) -> bool {
        self.has_fields() || self.is_declared()
    }
}

/// A position in [`Declaration::mentions`].
#[derive(Clone, Copy)]
pub(crate) struct Mention(pub(crate) usize);

/// A constant or a field. As in Android's compiler, its annotations are kept on its type.
pub(crate) struct Variable {
    pub(crate) comments: Span,
    pub(crate) ty: Type,
    pub(crate) name: Name,
    pub(crate) value: Option<Expression>,
}

pub(crate) struct Method {
    pub(crate) comments: Span,
    pub(crate) oneway: bool,
    /// It also holds the method's annotations.
    pub(crate) result: Type,
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Argument>,
    pub(crate) id: Option<Span>,
}

pub(crate) struct Argument {
    pub(crate) direction: Option<(Direction, Span)>,
    pub(crate) ty: Type,
    pub(crate) name: Name,
}

pub(crate) struct Enumerator {
    pub(crate) comments: Span,
    pub(crate) name: Name,
    pub(crate) value: Option<Expression>,
}

pub(crate) struct Type {
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) name: Mention,
    pub(crate) arguments: Vec<Type>,
    /// The size in each pair of square brackets, if there is one.
    pub(crate) dimensions: Vec<Option<Expression>>,
    /// From the name to the last bracket.
    pub(crate) span: Span,
}

pub(crate) struct Annotation {
    /// Without its `@`.
    pub(crate) name: Name,
    pub(crate) parameters: Vec<(Name, Expression)>,
}

/// Terms in postfix order, so that neither folding nor dropping a long chain recurses.
pub(crate) struct Expression {
    pub(crate) terms: Vec<(Term, Span)>,
}

pub(crate) enum Term {
    Literal(Literal),
    Reference(Box<Reference>),
    /// Gathers this many values.
    Array(usize),
    /// Parentheses around the last value.
    Group,
    Unary(Unary),
    Binary(Binary),
}

#[derive(Clone, Copy)]
pub(crate) enum Literal {
    Number,
    String,
    Character,
    Boolean,
}

/// `NAME` or `Type.NAME`.
pub(crate) struct Reference {
    pub(crate) owner: Option<Mention>,
    pub(crate) member: Name,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unary {
    Plus,
    Minus,
    Not,
    Complement,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Binary {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}
